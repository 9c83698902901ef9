#include "text/scanner.hpp"

#include <algorithm>
#include <utility>

namespace thtw::text {

namespace {

constexpr bool is_one_of(char c, std::string_view set) { return std::ranges::find(set, c) != set.end(); }

// Digits, letters and most signs: never a blank, a separator or the start of a comment.
constexpr bool is_ordinary(char c) { return c > ',' && c < '|' && c != ';'; }

// The bytes of the character that `text` begins with, if Unicode calls it white space.
std::size_t wide_blank_size(std::string_view text) {
    if (text.starts_with("\xC2\x85") || text.starts_with("\xC2\xA0")) return 2;
    const std::string_view three = text.substr(0, 3);
    const bool is_blank = (three >= "\xE2\x80\x80" && three <= "\xE2\x80\x8A") || three == "\xE2\x80\xA8" ||
                          three == "\xE2\x80\xA9" || three == "\xE2\x80\xAF" || three == "\xE2\x81\x9F" ||
                          three == "\xE1\x9A\x80" || three == "\xE3\x80\x80";
    return is_blank ? three.size() : 0;
}

}  // namespace

Scanner::Scanner(std::string_view text, Syntax syntax, std::optional<char> separator)
    : text_(text), syntax_(syntax), separator_(separator) {}

std::size_t Scanner::blank_size(std::size_t at) const {
    const char c = peek(at);
    if (is_ordinary(c) || c == '\n' || c == separator_) return 0;
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= 0x80) return wide_blank_size(text_.substr(at));
    return (byte >= '\t' && byte <= '\r') || (byte >= 0x1C && byte <= ' ') ? 1 : 0;
}

std::size_t Scanner::past_blanks(std::size_t at) const {
    while (const std::size_t size = peek(at) == ' ' ? 1 : is_ordinary(peek(at)) ? 0 : blank_size(at)) at += size;
    return at;
}

bool Scanner::parts_cells(std::size_t at) const {
    const char c = peek(at);
    if (separator_) return c == '\n' || c == *separator_;
    return c == '\n' || c == ' ' || (c == ',' && syntax_ == Syntax::list) || blank_size(at) > 0;
}

bool Scanner::ends_cell(std::size_t at) const {
    if (parts_cells(at)) return true;
    const std::size_t next = separator_ ? past_blanks(at) : at;
    return next > at && (parts_cells(next) || is_remark(next));
}

bool Scanner::is_comment_line(std::size_t at) const {
    const char c = peek(at);
    if (c != '#' && c != '%') return syntax_ == Syntax::dimacs && (c == 'c' || c == 'C');
    return syntax_ != Syntax::csv || peek(at + 1) == c || peek(at + 1) == '\n' || blank_size(at + 1) > 0;
}

// After a blank inside a cell, where `Room #2` is a name.
bool Scanner::is_remark(std::size_t at) const {
    return syntax_ == Syntax::list && peek(at) == '#' && !is_digit(peek(at + 1));
}

bool Scanner::next_row() {
    while (!has_failed_ && at_ < text_.size()) {
        if (is_in_row_) {
            at_ = peek(at_) == '\n' ? at_ : std::min(text_.find('\n', at_), text_.size());
            at_ = std::min(at_ + 1, text_.size());
            ++line_;
        }
        is_in_row_ = true;
        has_cell_ = false;
        at_ = past_blanks(at_);
        std::size_t first = at_;
        while (peek(first) == '\t') first = past_blanks(first + 1);  // it may separate cells, or indent a comment
        if (peek(first) != '\n' && !is_comment_line(first)) return true;
    }
    return false;
}

std::optional<Cell> Scanner::next_cell() {
    at_ = past_blanks(at_);
    if (!separator_) {
        while (syntax_ == Syntax::list && peek(at_) == ',') at_ = past_blanks(at_ + 1);
        if (peek(at_) == '\n') return std::nullopt;
    } else if (has_cell_) {
        if (peek(at_) != *separator_) return std::nullopt;
        at_ = past_blanks(at_ + 1);
    }
    has_cell_ = true;
    if (syntax_ == Syntax::dimacs) return plain();
    const char c = peek(at_);
    if (c == '#' && syntax_ == Syntax::list) return std::nullopt;
    if (c == '"') return quoted();
    if ((c == '(' || c == '[' || c == '{') && at_ >= plain_until_) {
        if (const auto cell = bracketed()) return cell;
    }
    return plain();
}

Cell Scanner::plain() {
    std::size_t end = at_;
    while (true) {
        while (is_ordinary(peek(end))) ++end;
        if (ends_cell(end)) break;
        end = std::max(end + 1, past_blanks(end));
    }
    const std::size_t begin = std::exchange(at_, end);
    return {.text = text_.substr(begin, end - begin)};
}

std::optional<Cell> Scanner::quoted() {
    const bool is_list = syntax_ == Syntax::list;
    unescaped_.clear();
    for (std::size_t at = at_ + 1; at < text_.size() && !(is_list && text_[at] == '\n'); ++at) {
        const char c = text_[at];
        if ((c == '"' && peek(at + 1) == '"') || (is_list && c == '\\' && is_one_of(peek(at + 1), "\"\\"))) {
            ++at;
        } else if (c == '"') {
            if (!ends_cell(at + 1)) break;
            at_ = at + 1;
            line_ += static_cast<std::size_t>(std::ranges::count(unescaped_, '\n'));
            std::string_view text = unescaped_;
            if (!is_list) {  // spreadsheets quote a cell together with its padding
                text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
                text = text.substr(0, text.find_last_not_of(" \t\n") + 1);
            }
            return Cell{.text = text, .is_quoted = true};
        }
        unescaped_ += text_[at];
    }
    has_failed_ = true;
    return std::nullopt;
}

// A tuple, an interval or a dict as Python prints it, such as (0, 1) or {'weight': 2}, is one cell.
std::optional<Cell> Scanner::bracketed() {
    if (parts_cells(at_ + 1)) return std::nullopt;
    std::size_t at = at_;
    std::size_t depth = 0;
    std::optional<char> quote;
    bool has_parts = false;
    do {
        const char c = text_[at++];
        if (quote) {
            if (c == '\\' && peek(at) != '\n') ++at;
            if (c == *quote) quote.reset();
        } else if (c == '\'' || c == '"') {
            quote = c;
        } else if (is_one_of(c, "([{")) {
            ++depth;
        } else if (is_one_of(c, ")]}")) {
            --depth;
        } else if (c == ',' || c == ':') {
            has_parts = true;
        }
    } while (depth > 0 && peek(at) != '\n');
    plain_until_ = at;
    if (depth > 0 || !has_parts || !ends_cell(at)) return std::nullopt;
    const Cell cell{.text = text_.substr(at_, at - at_)};
    at_ = at;
    return cell;
}

}  // namespace thtw::text

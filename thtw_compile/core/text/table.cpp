#include "text/table.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <functional>
#include <limits>
#include <stdexcept>
#include <unordered_map>

namespace thtw::text {

namespace {

constexpr int largest = std::numeric_limits<int>::max();
constexpr std::size_t repeatable = 4;  // so many of the first rows may be a header, which joined files repeat

std::optional<int> number_in(std::string_view text) {
    int value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && end == text.data() + text.size() && value >= 0 ? std::optional(value) : std::nullopt;
}

char kind_of(const Cell& cell, const std::vector<std::string>& keywords) {
    const std::string_view text = cell.text;
    if (text.empty()) return 'e';
    if (std::ranges::all_of(text, is_digit)) return 'd';
    const auto is_numeric = [](char c) { return is_digit(c) || c == '.' || c == '-' || c == '+'; };
    if (is_numeric(text[0]) && std::ranges::any_of(text, is_digit) &&
        std::ranges::all_of(text, [&](char c) { return is_numeric(c) || c == ',' || c == 'e' || c == 'E'; })) {
        return 'n';
    }
    if (cell.is_quoted) return 'q';
    if (text[0] == '{') return 'a';
    const auto keyword =
        std::ranges::find_if(keywords, [&](const std::string& each) { return each[0] == text[0] && each == text; });
    if (keyword != keywords.end()) return static_cast<char>('A' + (keyword - keywords.begin()));
    return std::ranges::any_of(text, [](char c) { return c == ' ' || c == '\t'; }) ? 'b' : 'w';
}

struct Slot {
    static constexpr int number = -1;  // which is its own hash, so that close numbers share a cache line
    std::uint32_t hash = 0;
    int name = -1;
    int begin = number;  // of a word, in the names
};

// Open addressing as in CPython's dict: the high bits of a hash come in as probing goes on.
class NameIndex {
  public:
    explicit NameIndex(std::size_t expected) : slots_(std::bit_ceil(expected + 2)) {}

    void prefetch(std::uint32_t hash) const { __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]); }

    // The slot that matches, or else an empty one.
    template <class Matches>
    Slot& find(std::uint32_t hash, Matches matches) {
        std::size_t at = hash;
        for (std::uint32_t rest = hash;; at = 5 * at + 1 + (rest >>= 5U)) {
            Slot& slot = slots_[at & (slots_.size() - 1)];
            if (slot.name < 0 || (slot.hash == hash && matches(slot.begin))) return slot;
        }
    }

    void make_room(std::size_t names) {
        if (3 * names < 2 * slots_.size()) return;
        for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
            if (slot.name >= 0) find(slot.hash, [](int) { return false; }) = slot;
        }
    }

  private:
    std::vector<Slot> slots_;
};

}  // namespace

Table::Table(std::string_view text, const Dialect& dialect) {
    if (text.size() >= largest / 2 || dialect.keywords.size() > 26) throw std::length_error("too large for a table");
    rows_.reserve(static_cast<std::size_t>(std::ranges::count(text, '\n')) + 1);
    cells_.reserve(2 * rows_.capacity());
    Scanner scanner(text, dialect.syntax, dialect.separator);
    std::unordered_map<std::string, std::size_t> shape_of;
    std::vector<std::string_view> first_rows;
    std::string kinds;
    std::optional<std::size_t> last;  // most rows have the shape of the one before

    const auto find_shape = [&](std::string_view written) {
        if (rows_.size() < dialect.head) {
            if (first_rows.size() < repeatable) first_rows.push_back(written);
            return shapes_.size();
        }
        if (const auto same = std::ranges::find(first_rows, written); kinds[0] != 'd' && same != first_rows.end()) {
            return static_cast<std::size_t>(same - first_rows.begin());
        }
        if (!last || shapes_[*last].kinds != kinds) last = shape_of.try_emplace(kinds, shapes_.size()).first->second;
        return *last;
    };

    while (scanner.next_row()) {
        const std::size_t begin = cells_.size();
        const std::size_t offset = scanner.offset();
        const std::size_t line = scanner.line();
        kinds.clear();
        while (const auto cell = scanner.next_cell()) kinds += add(*cell, dialect.keywords);
        if (scanner.has_failed() || std::ranges::all_of(kinds, [](char kind) { return kind == 'e'; })) {
            cells_.resize(begin);
            continue;
        }
        const std::size_t shape = find_shape(text.substr(offset, scanner.offset() - offset));
        if (shape == shapes_.size()) shapes_.push_back({.kinds = kinds, .first_row = rows_.size()});
        ++shapes_[shape].rows;
        rows_.push_back({.begin = static_cast<std::uint32_t>(begin),
                         .line = static_cast<std::uint32_t>(line),
                         .shape = static_cast<std::uint32_t>(shape)});
    }
    if (scanner.has_failed()) bad_quote_ = scanner.offset();
}

char Table::add(const Cell& cell, const std::vector<std::string>& keywords) {
    const std::string_view text = cell.text;
    if (text.size() == 1 || (text.size() > 1 && text[0] > '0')) {  // 07 and 7 are two names
        if (const auto number = number_in(text)) {
            cells_.push_back(*number);
            return 'd';
        }
    }
    cells_.push_back(~static_cast<int>(word_begins_.size() - 1));
    letters_ += text;
    word_begins_.push_back(static_cast<std::uint32_t>(letters_.size()));
    return kind_of(cell, keywords);
}

std::string_view Table::word(int cell) const {
    const auto at = static_cast<std::uint32_t>(~cell);
    return std::string_view(letters_).substr(word_begins_[at], word_begins_[at + 1] - word_begins_[at]);
}

int Table::number(int cell) const { return cell >= 0 ? cell : number_in(word(cell)).value_or(largest); }

void Table::spell(int cell, std::string& out) const {
    if (cell >= 0) {
        out += std::to_string(cell);
    } else {
        out += word(cell);
    }
}

std::vector<std::string> Table::cells(std::size_t row) const {
    std::vector<std::string> texts(shapes_[shape(row)].kinds.size());
    for (std::size_t at = 0; at < texts.size(); ++at) spell(cells_[rows_[row].begin + at], texts[at]);
    return texts;
}

template <class Visit>
void Table::follow(const Plan& plan, Visit visit) const {
    for (std::size_t shape = 0; shape < shapes_.size(); ++shape) {
        const auto& columns = plan.at(shape);
        const auto fits = [&](int column) { return column >= row_number && column < std::ssize(shapes_[shape].kinds); };
        if (!std::ranges::all_of(columns, fits) || (columns.size() > 1 && columns.size() % 2 == 1)) {
            throw std::invalid_argument("the plan does not fit the table");
        }
    }
    for (std::size_t at = 0; at < rows_.size(); ++at) {
        const auto& columns = plan[rows_[at].shape];
        for (const int column : columns) {
            visit(column == row_number ? static_cast<int>(at)
                                       : cells_[rows_[at].begin + static_cast<std::size_t>(column)],
                  columns.size() > 1);
        }
    }
}

std::pair<int, int> Table::extremes(const Plan& plan) const {
    int least = largest;
    int greatest = -1;
    follow(plan, [&](int cell, bool) {
        least = std::min(least, number(cell));
        greatest = std::max(greatest, number(cell));
    });
    return {least, greatest};
}

std::vector<int> Table::numbers(const Plan& plan, std::pair<int, int> origins) const {
    std::vector<int> ends;
    ends.reserve(2 * rows_.size());
    follow(plan, [&](int cell, bool is_end) {
        const std::int64_t origin = ends.size() % 2 == 0 ? origins.first : origins.second;
        if (is_end) ends.push_back(static_cast<int>(number(cell) - origin));
    });
    return ends;
}

NamedPairs Table::names(const Plan& plan) const {
    struct Pending {
        int cell;
        std::uint32_t hash;
        bool is_end;
    };
    NamedPairs pairs;
    pairs.ends.reserve(2 * rows_.size());
    NameIndex index(rows_.size());
    std::vector<Pending> batch;  // its slots are fetched from memory while it fills
    const auto enter_batch = [&] {
        for (const Pending& pending : batch) {
            const int cell = pending.cell;  // Clang 14 cannot capture a structured binding
            Slot& slot = index.find(pending.hash, [&](int begin) {
                if (cell >= 0 || begin == Slot::number) return cell >= 0 && begin == Slot::number;
                const std::string_view rest = std::string_view(pairs.names).substr(begin);
                return rest.starts_with(word(cell)) && rest.substr(word(cell).size()).starts_with('\0');
            });
            if (slot.name < 0) {
                slot = {pending.hash, pairs.count++, cell >= 0 ? Slot::number : static_cast<int>(pairs.names.size())};
                spell(cell, pairs.names);
                pairs.names += '\0';
            }
            if (pending.is_end) pairs.ends.push_back(slot.name);
            index.make_room(pairs.count);
        }
        batch.clear();
    };
    follow(plan, [&](int cell, bool is_end) {
        const auto hash = static_cast<std::uint32_t>(cell >= 0 ? cell : std::hash<std::string_view>()(word(cell)));
        index.prefetch(hash);
        batch.push_back({cell, hash, is_end});
        if (batch.size() == 64) enter_batch();
    });
    enter_batch();
    return pairs;
}

}  // namespace thtw::text

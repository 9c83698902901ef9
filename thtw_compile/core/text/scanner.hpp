// Splits UTF-8 text into rows of cells. What the cells mean is for the caller to say.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace thtw::text {

enum class Syntax : std::uint8_t {
    dimacs,  // Blanks part the cells. A line that begins with c, C, # or % is a comment.
    list,    // As people type: # begins a comment anywhere, a quote closes on its line, and \" is a quote.
    csv,     // As spreadsheets save: a comment is a line that begins with "# " or "% ", and quotes may hold line ends.
};

struct Cell {
    std::string_view text;  // valid until the next cell is asked for
    bool is_quoted = false;
};

class Scanner {
  public:
    // Without a separator, runs of blanks part the cells, and in a list commas do too.
    Scanner(std::string_view text, Syntax syntax, std::optional<char> separator);

    // Goes to the next line that is neither blank nor a comment.
    bool next_row();
    // Nothing at the row's end, or at a bad quote.
    std::optional<Cell> next_cell();

    std::size_t offset() const { return at_; }
    std::size_t line() const { return line_; }
    // Whether scanning has stopped at a quote that is not closed at the end of a cell.
    bool has_failed() const { return has_failed_; }

  private:
    char peek(std::size_t at) const { return at < text_.size() ? text_[at] : '\n'; }
    std::size_t blank_size(std::size_t at) const;
    std::size_t past_blanks(std::size_t at) const;
    bool parts_cells(std::size_t at) const;
    bool ends_cell(std::size_t at) const;
    bool is_comment_line(std::size_t at) const;
    bool is_remark(std::size_t at) const;
    std::optional<Cell> quoted();
    std::optional<Cell> bracketed();
    Cell plain();

    std::string_view text_;
    Syntax syntax_;
    std::optional<char> separator_;
    std::size_t at_ = 0;
    std::size_t line_ = 1;
    std::size_t plain_until_ = 0;  // no bracket before this is looked at again, which keeps scanning linear
    bool is_in_row_ = false;
    bool has_cell_ = false;
    bool has_failed_ = false;
    std::string unescaped_;
};

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

}  // namespace thtw::text

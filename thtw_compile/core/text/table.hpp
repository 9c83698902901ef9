// A text as rows of cells, grouped by shape. A file of millions of rows has few shapes, so the caller looks at one
// row of each, says which of its columns to take, and the table does the same to all the others.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "text/scanner.hpp"

namespace thtw::text {

struct Dialect {
    Syntax syntax = Syntax::list;
    std::optional<char> separator;
    std::vector<std::string> keywords;  // at most 26
    std::size_t head = 0;               // how many of the first rows are each a shape of their own
};

struct Shape {
    // A letter a cell: e is empty, d digits, n another number, q quoted, a begins with a brace, b has a blank inside,
    // w is any other word, and A, B, ... are the keywords.
    std::string kinds;
    std::size_t first_row = 0;
    std::size_t rows = 0;
};

// For each shape the columns to take, two for each pair. One alone names a vertex and makes no pair.
using Plan = std::vector<std::vector<int>>;
constexpr int row_number = -1;  // as a column

struct NamedPairs {
    std::string names;  // in the order in which they first occur, each ended by a NUL
    int count = 0;
    std::vector<int> ends;  // places among the names
};

class Table {
  public:
    Table(std::string_view text, const Dialect& dialect);

    std::size_t size() const { return rows_.size(); }
    const std::vector<Shape>& shapes() const { return shapes_; }
    std::size_t line(std::size_t row) const { return rows_.at(row).line; }
    std::size_t shape(std::size_t row) const { return rows_.at(row).shape; }
    std::vector<std::string> cells(std::size_t row) const;
    // The byte at which a quote opens that is not closed. The rows before it are there.
    std::optional<std::size_t> bad_quote() const { return bad_quote_; }

    // The least and the greatest number in the pairs. A cell that is none, or does not fit, is the largest number.
    std::pair<int, int> extremes(const Plan& plan) const;
    // The pairs as numbers, where the first and the second end each count from their own origin.
    std::vector<int> numbers(const Plan& plan, std::pair<int, int> origins) const;
    NamedPairs names(const Plan& plan) const;

  private:
    struct Row {
        std::uint32_t begin, line, shape;
    };

    char add(const Cell& cell, const std::vector<std::string>& keywords);
    std::string_view word(int cell) const;
    int number(int cell) const;
    void spell(int cell, std::string& out) const;
    template <class Visit>
    void follow(const Plan& plan, Visit visit) const;

    std::vector<Row> rows_;
    std::vector<Shape> shapes_;
    std::vector<int> cells_;  // a plainly written number is itself, and word i is ~i
    std::string letters_;
    std::vector<std::uint32_t> word_begins_{0};
    std::optional<std::size_t> bad_quote_;
};

}  // namespace thtw::text

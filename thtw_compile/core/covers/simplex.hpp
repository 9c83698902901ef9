// A dense simplex, for a small linear program whose origin is feasible. On rationals it is exact.
#pragma once

#include <cmath>
#include <type_traits>
#include <vector>

#include "base/budget.hpp"
#include "base/sets.hpp"

namespace thtw {

// It maximises. A row is a constraint and then its bound; the last row is the objective, negated.
template <class Number>
class Simplex {
  public:
    static constexpr bool is_exact = !std::is_same_v<Number, double>;
    enum class Status { optimal, unbounded, stopped };

    Simplex(int rows, int columns)
        : rows_(rows), columns_(columns), cells_(std::size_t(rows + 1) * (columns + 1)), free_(numbers(columns)) {
        for (int row = 0; row < rows; ++row) basic_.push_back(columns + row);
    }

    Number& cell(int row, int column) { return cells_[std::size_t(row) * (columns_ + 1) + column]; }
    const Number& value() { return cell(rows_, columns_); }

    // Of the basis. Where the constraints are whole, so is each of their cells times this.
    const Number& determinant() const { return determinant_; }

    // It stops past `enough`, and in floating point also where rounding has it go round in circles.
    Status solve(const Number& enough, Budget& budget) {
        constexpr int most_stalled = 12;  // pivots without a gain; then Bland's rule picks them, and cannot cycle
        for (int pivots = 0, stalled = 0; value() <= enough && (is_exact || pivots < 100 * (rows_ + columns_));
             ++pivots) {
            const int column = entering(stalled > most_stalled);
            if (column < 0) return Status::optimal;
            const int row = leaving(column);
            if (row < 0) return ray_ = column, Status::unbounded;
            stalled = cell(row, columns_) <= tolerance() ? stalled + 1 : 0;
            pivot(row, column, budget);
        }
        return Status::stopped;
    }

    // By column: the point that it has reached, or the direction in which it is unbounded.
    std::vector<Number> solution() {
        std::vector<Number> values(columns_);
        if (ray_ >= 0 && free_[ray_] < columns_) values[free_[ray_]] = 1;
        for (int row = 0; row < rows_; ++row)
            if (basic_[row] < columns_) values[basic_[row]] = ray_ < 0 ? cell(row, columns_) : 0 - cell(row, ray_);
        return values;
    }

    // By row, at the optimum.
    std::vector<Number> duals() {
        std::vector<Number> values(rows_);
        for (int column = 0; column < columns_; ++column)
            if (free_[column] >= columns_) values[free_[column] - columns_] = cell(rows_, column);
        return values;
    }

  private:
    static Number tolerance() {
        if constexpr (is_exact)
            return 0;
        else
            return 1e-9;
    }

    static bool is_zero(const Number& number) {
        if constexpr (is_exact)
            return number == 0;
        else
            return std::abs(number) < 1e-12;
    }

    int entering(bool is_bland) {
        int best = -1;
        for (int column = 0; column < columns_; ++column) {
            if (cell(rows_, column) >= 0 - tolerance()) continue;
            if (best < 0 || (is_bland ? free_[column] < free_[best] : cell(rows_, column) < cell(rows_, best)))
                best = column;
        }
        return best;
    }

    int leaving(int column) {
        int best = -1;
        Number least = 0;
        for (int row = 0; row < rows_; ++row) {
            if (cell(row, column) <= tolerance()) continue;
            const Number ratio = cell(row, columns_) / cell(row, column);
            if (best < 0 || ratio < least - tolerance() || (ratio <= least + tolerance() && basic_[row] < basic_[best]))
                best = row, least = ratio;
        }
        return best;
    }

    void pivot(int row, int column, Budget& budget) {
        const Number inverse = 1 / cell(row, column);
        determinant_ = determinant_ * cell(row, column);
        filled_.clear();
        for (int at = 0; at <= columns_; ++at)
            if (at != column && !is_zero(cell(row, at))) {
                cell(row, at) = cell(row, at) * inverse;
                filled_.push_back(at);
            }
        for (int other = 0; other <= rows_; ++other) {
            const Number factor = cell(other, column);
            if (other == row || is_zero(factor)) continue;
            Number* const changed = &cell(other, 0);
            const Number* const pivotal = &cell(row, 0);
            if (!is_exact && 6 * length(filled_) > columns_) {  // a plain loop is vectorised
                for (int at = 0; at <= columns_; ++at) changed[at] = changed[at] - factor * pivotal[at];
            } else {
                for (int at : filled_) changed[at] = changed[at] - factor * pivotal[at];
            }
            cell(other, column) = 0 - factor * inverse;
            if (is_exact) budget.spend(20 * length(filled_));
        }
        cell(row, column) = inverse;
        std::swap(basic_[row], free_[column]);
        budget.spend(rows_ + columns_ + rows_ * (length(filled_) / 8.0));
    }

    int rows_, columns_;
    std::vector<Number> cells_;
    std::vector<int> free_, basic_;  // the variable of each column and row; the rows' slacks are numbered last
    std::vector<int> filled_;        // the pivot row's columns that are not 0
    Number determinant_ = 1;
    int ray_ = -1;
};

}  // namespace thtw

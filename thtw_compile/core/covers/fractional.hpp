// Fractional covers of all the vertices of some traces. Floating point proposes, and every answer is checked exactly.
#pragma once

#include <optional>
#include <vector>

#include "covers/traces.hpp"
#include "model/decomposition.hpp"

namespace thtw {

// Traces times vertices, of a program that is solved only for a bound or a better cover.
constexpr double most_program_cells = 1e6;

// A cover within the limits, or else vertices that have none.
struct FractionalAnswer {
    std::optional<Cover> cover;
    std::vector<int> refuted;
};

// Where floating point leaves it open, the program is solved again in rationals, unless it `may_give_up`.
// Then the answer has neither a cover nor vertices.
FractionalAnswer fractional_cover(const Problem& problem, const Traces& traces, MeasuredLimits limits, Budget& budget,
                                  bool may_give_up = false);

// The least in one cost, where the other is at most `other`. Both hold but for rounding.
std::optional<Cover> cheapest_fractional_cover(const Traces& traces, Measured cost, const Rational& other,
                                               Budget& budget);

// No cover is narrower.
Rational fractional_width_bound(const Traces& traces, Budget& budget);

}  // namespace thtw

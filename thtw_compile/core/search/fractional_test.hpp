// Has a bag a fractional cover within the limits? A linear program says more than was asked, so its answer is kept:
// its cover may reach further vertices, and its prices may refute a smaller set.
#pragma once

#include <deque>
#include <vector>

#include "covers/cover_solver.hpp"

namespace thtw {

// One for each problem, whatever the limits.
class FractionalTest {
  public:
    struct Fact {
        std::vector<int> vertices;
        MeasuredLimits limits;  // within which they have no cover, or what their cover costs
        bool has_cover;

        bool holds_within(const MeasuredLimits& other) const;
    };

    explicit FractionalTest(const Problem& problem) : solver_(problem), received_(problem.size()) {}

    const Fact& solve(Span bag, const MeasuredLimits& limits, Budget& budget);
    Cover cover(Span bag, const MeasuredLimits& limits, Budget& budget);

    // The latest, oldest first.
    const std::deque<Fact>& facts() const { return facts_; }

  private:
    std::vector<int> reach_of(const Cover& cover);

    CoverSolver solver_;
    std::deque<Fact> facts_;
    std::vector<Rational> received_;  // by vertex, and 0 between calls
};

}  // namespace thtw

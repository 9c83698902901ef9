// Whole covers for a problem that weighs its edges.
#pragma once

#include <cstdint>
#include <vector>

#include "covers/cover_solver.hpp"

namespace thtw {

// What `best_covers` gives for such a problem. Under a total, each bag gets its own cheapest cover.
std::vector<Cover> cheapest_covers(CoverSolver& solver, const Sets& bags, std::vector<Cover> known,
                                   const CoverGoal& goal, Budget& budget);

// About what the cheapest cover of a bag weighs, to guide a heuristic. Of a product it is the logarithm.
class RoughWeight {
  public:
    RoughWeight(const Problem& problem, const BagValue& value);

    double of(Span bag, Budget& budget);
    double of_an_edge() const;

  private:
    double rough(const Integer& weight) const;

    const BagValue* value_;
    CoverSolver solver_;
    std::vector<std::pair<std::uint64_t, double>> by_hash_;
};

}  // namespace thtw

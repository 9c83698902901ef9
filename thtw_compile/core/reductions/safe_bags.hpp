// What a bag may cost under tw without making any answer worse, and which contractions keep every bag as good.
#pragma once

#include <array>
#include <vector>

#include "model/problem.hpp"

namespace thtw {

// A bag's width, its load, and 1 if it violates a limit of the model.
using BagCosts = std::array<int, 3>;

// The caller's limits, raised by each clique that turns out to be a safe minor: Bodlaender and Koster's `low`.
// The cliques that hold it above the limits stay as pieces, so every answer to the pieces pays at least this much.
class SafeBags {
  public:
    SafeBags(const Problem& problem, const Limits& limits);

    BagCosts costs(Span bag) const;
    bool allows(const BagCosts& costs) const;
    void raise_to(const Limits& limits);
    void raise_by(Span clique);
    std::vector<std::vector<int>> witnesses() const;

    // May x be contracted into v? Each bag that held x then holds v, so v must weigh no more in any limit.
    bool may_take(int v, int x) const;

    // For each of the vertices, the places of those that it may take.
    std::vector<DynamicBitset> takeable(Span vertices) const;

  private:
    using Weights = std::vector<std::pair<int, Integer>>;  // by the number of the limit, sorted

    std::vector<BagLimit> bag_limits_;
    Sets seeing_;  // by vertex: the limits in which it counts
    Flags heavy_;  // none, where no load could pass the limit
    std::vector<Weights> kinds_;
    std::vector<int> kind_of_;
    BagCosts most_{-no_limit, -no_limit, 0};
    std::array<std::vector<int>, 3> witnesses_;
};

}  // namespace thtw

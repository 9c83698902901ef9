// Exact search, under any test that a bag's subsets also pass.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "reductions/pieces.hpp"
#include "search/fractional_test.hpp"

namespace thtw {

// One problem under many limits. It heeds neither totals, nor layers, nor the shape.
class Search {
  public:
    // Under hw, several searches take turns of so many ticks.
    Search(const Problem& problem, double turn) : problem_(problem), turn_(turn) {}

    // None is a proof that there is none. It throws OutOfBudget.
    std::optional<Decomposition> decide(const Limits& limits, Budget& budget);

  private:
    struct Component {
        std::shared_ptr<const Piece> piece;
        FractionalTest fractional{piece->problem};
    };

    const Problem& problem_;
    double turn_;
    std::map<std::vector<int>, Component> components_;
};

// Is no answer possible, whatever the graph? The searches rely on this being false.
bool is_trivially_refuted(const Problem& problem, const Limits& limits);

// Least totals of one connected problem. Each total is one that never rises when a bag is split. It is taken
// without its scale and offset, and a total of pairs without the graph's edges.
class TotalSearch {
  public:
    using Option = std::pair<std::vector<Integer>, Decomposition>;

    explicit TotalSearch(const Problem& problem) : problem_(problem), fractional_(problem) {}

    // A lower bound, and a first guess at the gap to the next value.
    std::pair<Integer, Integer> first_bound(const std::string& name, Budget& budget);

    // The best trade-offs among the decompositions that keep the limits, and in which no total is above its number.
    std::vector<Option> front(const Limits& limits, const std::vector<std::pair<std::string, Integer>>& totals,
                              Budget& budget);

    struct PairFacts {
        Integer lightest;     // of the pairs that weigh anything
        int connectivity;     // no separator is smaller
        std::int64_t fewest;  // of those pairs that any triangulation adds, or less than 0
    };

  private:
    const PairFacts& pair_facts(const std::string& name, Budget& budget);

    const Problem& problem_;
    FractionalTest fractional_;
    std::map<std::string, PairFacts> pair_facts_;
};

}  // namespace thtw

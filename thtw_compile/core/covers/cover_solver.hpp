// Edge covers of one bag at a time, whole or fractional, and of all the bags of a decomposition.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "covers/traces.hpp"
#include "model/decomposition.hpp"

namespace thtw {

// How a greedy cover treats light edges.
enum class LightEdges { ignored, win_ties, go_first };

LightEdges preference_for(const std::vector<Measured>& objective);

// `steps` caps the nodes of one branch and bound. A refusal is a proof only where they are free.
class CoverSolver {
  public:
    // Edges that tie are taken in their own order, or in one that the seed fixes.
    explicit CoverSolver(const Problem& problem, std::optional<std::uint64_t> seed = {})
        : problem_(problem), tracer_(problem, seed) {}

    const Problem& problem() const { return problem_; }

    // The calls below speak of this bag.
    void take(Span bag, Budget& budget);
    const Traces& undominated_traces();

    // Always add the edge that covers the most.
    Cover greedy(LightEdges preference, Budget& budget);

    // Always add the edge that weighs the least for each vertex that it covers, and then drop what is needless.
    Cover greedy(const BagValue& weights, Budget& budget);

    std::optional<Cover> whole_within(int width, int load, Budget& budget, double steps = infinity,
                                      const std::vector<WeightLimit>& weights = {});

    // Fractional where the measure is. Capped steps then rule out a very large program, and rationals on a large one.
    std::optional<Cover> within(const CoverLimits& limits, Budget& budget, double steps = infinity);

    // Lowers one cost of a cover as far as it can, or until it is within `enough`. The other keeps its limit.
    Cover lowered(Cover cover, Measured cost, const Limit& enough, const Limit& other, Budget& budget, double steps);

  private:
    bool is_too_large_a_program(double steps);

    const Problem& problem_;
    Tracer tracer_;
    const Traces* traces_ = nullptr;
    std::optional<Traces> undominated_;
    std::vector<int> gains_;
    Flags is_covered_;
};

struct CoverGoal {
    std::vector<Measured> objective{WIDTH};
    Limits limits{};
    double steps = infinity;
    std::vector<std::string> ranking{};  // the whole objective, where the problem weighs its edges
};

// Covers whose largest costs are least, in the objective's order, and within the limits where that can be.
// A narrow bag may spend width to save load, so this beats taking the best cover of each bag alone.
// It starts from the known covers, or if there are none from greedy ones.
// With capped steps, no linear program is begun once the budget is spent.
std::vector<Cover> best_covers(CoverSolver& solver, const Sets& bags, std::vector<Cover> known, const CoverGoal& goal,
                               Budget& budget);

// Covers from the root down. A vertex that a cover brings in early stays in the bags on the way to its home.
// The vertices of a node then go one after the other, so pass `by_vertex()` to keep the ordering.
Decomposition with_special_condition(const Problem& problem, const Decomposition& tree,
                                     const std::function<Cover(Span)>& cover_of);

// With covers for the problem's measure, starting from any that it has. Under hw each is best for its own bag.
Decomposition covered(CoverSolver& solver, Decomposition tree, const CoverGoal& goal, Budget& budget);

}  // namespace thtw

#include "heuristics/orderings.hpp"

namespace thtw {

std::vector<int> in_layers(const Problem& problem, std::vector<int> order) {
    if (!problem.model.layers.empty()) sort_by(order, [&](int v) { return problem.model.layers[v]; });
    return order;
}

std::vector<int> in_shape(const Problem& problem, std::vector<int> order) {
    if (problem.model.shape.is_path) order = postorder(order, elimination_tree(problem.graph, order).parents);
    return in_layers(problem, std::move(order));
}

Decomposition cover_each_bag(CoverSolver& solver, const Decomposition& tree, const std::vector<Measured>& objective,
                             bool is_greedy, Budget& budget) {
    const auto cover_of = [&](Span bag) {
        solver.take(bag, budget);
        Cover greedy = solver.greedy(preference_for(objective), budget);
        if (is_greedy) return greedy;
        Sets alone;
        alone.push_back(bag);
        return best_covers(solver, alone, {std::move(greedy)}, {objective}, budget)[0];
    };
    Decomposition each = tree.by_vertex();
    if (solver.problem().has_special_condition()) return with_special_condition(solver.problem(), each, cover_of);
    for (Span bag : each.bags) each.covers.push_back(cover_of(bag));
    return each;
}

}  // namespace thtw

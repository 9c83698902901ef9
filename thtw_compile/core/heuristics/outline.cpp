#include "heuristics/outline.hpp"

namespace thtw {

Outline::Outline(const Problem& problem, std::vector<int> given) : order(std::move(given)), loads(order.size()) {
    const Shape shape = problem.model.shape;
    if (shape.is_nested) order = postorder(order, elimination_tree(problem.graph, order, {false, true}).parents);
    EliminationTree tree = elimination_tree(problem.graph, order, shape);
    parents = std::move(tree.parents), sizes = std::move(tree.sizes);
    const std::vector<int> place = entries = places(order, problem.size());
    std::vector<int> entering(order.size());  // heavy vertices
    for (int v : order) {
        for (int u : shape.is_nested ? Span() : problem.graph[v]) entries[v] = std::min(entries[v], place[u]);
        if (shape.is_nested && parents[v] >= 0) entries[parents[v]] = std::min(entries[parents[v]], entries[v]);
        entering[entries[v]] += problem.heavy[v];
    }
    int load = 0;
    for (int v : order) load = (loads[v] = load + entering[place[v]]) - problem.heavy[v];
}

std::vector<int> Outline::bag(int v) const {
    const auto own = std::ranges::find(order, v);
    std::vector<int> members;
    for (auto later = own; length(members) < sizes[v]; ++later)
        if (entries[*later] <= own - order.begin()) members.push_back(*later);
    return members;
}

}  // namespace thtw

#include "reductions/layers.hpp"

#include "base/heap.hpp"

namespace thtw {
namespace {

// Calls visit(region, border) for each component of each layer, with its neighbours in later layers.
// What earlier layers connect must be adjacent by then, and `visit` may see to that.
template <class Visit>
void for_regions(DynamicGraph& graph, Span layers, Visit visit) {
    std::vector<int> starts = numbers(graph.size());
    sort_by(starts, [&](int v) { return layers[v]; });
    Flags is_seen(graph.size());
    for (int start : starts) {
        if (std::exchange(is_seen[start], 1)) continue;
        std::vector<int> region{start}, border;
        for (int at = 0; at < length(region); ++at)
            for (int u : graph.neighbours(region[at])) {
                if (layers[u] > layers[start]) border.push_back(u);
                if (layers[u] == layers[start] && !std::exchange(is_seen[u], 1)) region.push_back(u);
            }
        sort_unique(border);
        visit(region, border);
    }
}

}  // namespace

Problem with_layers_joined(Problem problem) {
    if (problem.model.layers.empty()) return problem;
    DynamicGraph graph(problem.graph);
    for_regions(graph, problem.model.layers, [&](Span /*region*/, Span border) {
        for (int u : border)
            for (int v : border)
                if (u < v && !graph.adjacent(u, v)) graph.add_edge(u, v);
    });
    problem.graph = graph.rest();
    return problem;
}

// In each region, a maximum cardinality search that has begun with the border. Backwards, it adds no edge.
Decomposition in_layers(const Problem& joined, const Decomposition& tree) {
    if (joined.model.layers.empty()) return tree;
    const int n = joined.size();
    const Graph chordal = primal_graph(n, tree.bags);
    std::vector<int> order, visited(n);
    Heap queue(n);
    const auto enqueue = [&](int v) { queue.put(v, 1.0 * v / n - visited[v]); };
    DynamicGraph graph(joined.graph);
    for_regions(graph, joined.model.layers, [&](Span region, Span border) {
        for (int v : region) {
            for (int u : chordal[v]) visited[v] += contains(border, u) ? 1 : 0;
            enqueue(v);
        }
        while (!queue.empty()) {
            order.push_back(queue.pop());
            for (int u : chordal[order.back()])
                if (queue.contains(u)) ++visited[u], enqueue(u);
        }
        std::reverse(order.end() - length(region), order.end());
    });
    Decomposition found = *triangulate(joined.graph, order);
    // A clique lies in the bag of its first vertex.
    const std::vector<int> place = places(tree.order, n);
    for (int node = 0; node < found.bags.size() && joined.has_covers(); ++node) {
        int first = n;
        for (int v : found.bags[node]) first = std::min(first, place[v]);
        found.covers.push_back(tree.covers[tree.homes[tree.order[first]]]);
    }
    return found;
}

}  // namespace thtw

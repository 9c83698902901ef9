// Graphs: one that is fixed, and one that eliminations and contractions change.
#pragma once

#include <vector>

#include "base/bitset.hpp"
#include "base/sets.hpp"

namespace thtw {

// Set v holds the neighbours of v, sorted.
using Graph = Sets;

// Each set becomes a clique.
Graph primal_graph(int n, const Sets& sets);

Graph with_cliques(const Graph& graph, const Sets& cliques);

// Vertex i of the subgraph is vertices[i].
Graph induced(const Graph& graph, Span vertices);

// Those of the subgraph on the kept vertices, each sorted.
Sets components(const Graph& graph, Flags is_kept);

// The vertices outside a sorted set that have a neighbour in it, sorted.
std::vector<int> neighbourhood(const Graph& graph, Span vertices);

// From the nearest source. The number of vertices stands for no path.
std::vector<int> distances(const Graph& graph, Span sources);
inline std::vector<int> distances(const Graph& graph, int source) { return distances(graph, Span(&source, 1)); }

template <class Set>
std::vector<Set> adjacency_matrix(const Graph& graph) {
    std::vector<Set> rows;
    for (Span around : graph) rows.emplace_back(graph.size(), around);
    return rows;
}

// The union of the vertices' rows.
template <class Set>
Set reach(const std::vector<Set>& adjacent, const Set& vertices) {
    Set around(length(adjacent));
    for (int v : vertices) around |= adjacent[v];
    return around;
}

// A vertex that is removed stays in its neighbours' lists for a while, so that a hub's list is seldom rewritten.
class DynamicGraph {
  public:
    explicit DynamicGraph(const Graph& graph);

    int size() const { return length(degree_); }
    int degree(int v) const { return degree_[v]; }
    bool has(int v) const { return degree_[v] >= 0; }

    // Sorted, and valid until the graph changes.
    Span neighbours(int v) {
        if (length(lists_[v]) > degree_[v]) purge(v);
        return lists_[v];
    }

    bool adjacent(int u, int v) const {
        return lists_[u].size() < lists_[v].size() ? contains(lists_[u], v) : contains(lists_[v], u);
    }

    // Calls visit(u, is_adjacent) for each u of a sorted set.
    template <class Visit>
    void compare(int v, Span sorted, Visit visit) const {
        const std::vector<int>& list = lists_[v];
        const bool leaps = list.size() > 8 * sorted.size();
        auto at = list.begin();
        for (int u : sorted) {
            if (leaps) at = std::lower_bound(at, list.end(), u);
            while (at != list.end() && *at < u) ++at;
            visit(u, at != list.end() && *at == u);
        }
    }

    template <class Visit>
    void for_common_neighbours(int a, int b, Visit visit) const {
        if (lists_[a].size() < lists_[b].size()) std::swap(a, b);
        compare(a, lists_[b], [&](int u, bool is_adjacent) {
            if (is_adjacent && has(u)) visit(u);
        });
    }

    int common_neighbours(int a, int b) const {
        int count = 0;
        for_common_neighbours(a, b, [&](int) { ++count; });
        return count;
    }

    // The edge must be new.
    void add_edge(int u, int v);
    void remove(int v);

    // Removes v, and gives its neighbours to `into`.
    void contract(int v, int into);

    // The vertices that are left, and their graph, in which they are numbered from 0.
    std::vector<int> vertices() const;
    Graph rest() const;

  private:
    void purge(int v);

    std::vector<std::vector<int>> lists_;
    std::vector<int> degree_;  // -1 once it is removed
};

}  // namespace thtw

#include "graph/graph.hpp"

namespace thtw {

Graph primal_graph(int n, const Sets& sets) {
    Sets links;  // of each vertex: its partner in a set of two, or ~i for a larger set i
    links.group(n, [&](auto add) {
        for (int i = 0; i < sets.size(); ++i) {
            const Span set = sets[i];
            for (int v : set) add(v, set.size() == 2 ? set[0] + set[1] - v : ~i);
        }
    });
    Graph graph;
    graph.first.reserve(n + 1);
    graph.members.reserve(links.members.size());
    std::vector<int> seen_from(n, -1);
    for (int v = 0; v < n; ++v) {
        seen_from[v] = v;
        for (const int& link : links[v])
            for (int u : link < 0 ? sets[~link] : Span(&link, 1))
                if (std::exchange(seen_from[u], v) != v) graph.members.push_back(u);
        std::sort(graph.members.begin() + graph.total(), graph.members.end());
        graph.close();
    }
    return graph;
}

Graph with_cliques(const Graph& graph, const Sets& cliques) {
    const Graph more = primal_graph(graph.size(), cliques);
    Graph both;
    for (int v = 0; v < graph.size(); ++v) {
        const Span a = graph[v], b = more[v];
        std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both.members));
        both.close();
    }
    return both;
}

// It takes time for the subgraph alone, since a large graph may be cut into many small ones around one hub.
Graph induced(const Graph& graph, Span vertices) {
    std::vector<int> by_number = numbers(length(vertices)), sorted;
    sort_by(by_number, [&](int at) { return vertices[at]; });
    for (int at : by_number) sorted.push_back(vertices[at]);
    Graph subgraph;
    for (int v : vertices) {
        if (graph.size(v) > length(vertices)) {
            for (int at = 0; at < length(vertices); ++at)
                if (contains(graph[v], vertices[at])) subgraph.members.push_back(at);
        } else {
            for (int u : graph[v])
                if (const int at = place_in(sorted, u); at >= 0) subgraph.members.push_back(by_number[at]);
            std::sort(subgraph.members.begin() + subgraph.total(), subgraph.members.end());
        }
        subgraph.close();
    }
    return subgraph;
}

Sets components(const Graph& graph, Flags is_kept) {
    Sets found;
    for (int start = 0; start < graph.size(); ++start) {
        if (!std::exchange(is_kept[start], 0)) continue;
        found.members.push_back(start);
        for (std::size_t at = found.total(); at < found.members.size(); ++at)
            for (int u : graph[found.members[at]])
                if (std::exchange(is_kept[u], 0)) found.members.push_back(u);
        std::sort(found.members.begin() + found.total(), found.members.end());
        found.close();
    }
    return found;
}

std::vector<int> neighbourhood(const Graph& graph, Span vertices) {
    std::vector<int> around;
    for (int v : vertices)
        for (int u : graph[v])
            if (!contains(vertices, u)) around.push_back(u);
    sort_unique(around);
    return around;
}

std::vector<int> distances(const Graph& graph, Span sources) {
    std::vector<int> distance(graph.size(), graph.size()), queue = copy_of(sources);
    for (int source : sources) distance[source] = 0;
    for (int at = 0; at < length(queue); ++at)
        for (int u : graph[queue[at]])
            if (distance[u] == graph.size()) {
                distance[u] = distance[queue[at]] + 1;
                queue.push_back(u);
            }
    return distance;
}

DynamicGraph::DynamicGraph(const Graph& graph) {
    lists_.reserve(graph.size());
    degree_.reserve(graph.size());
    for (Span around : graph) {
        lists_.push_back(copy_of(around));
        degree_.push_back(length(around));
    }
}

void DynamicGraph::add_edge(int u, int v) {
    for (int side = 0; side < 2; ++side, std::swap(u, v)) {
        std::vector<int>& list = lists_[u];
        // Purging in place of growing pays only if it makes room for a while.
        if (list.size() == list.capacity() && 8 * (length(list) - degree_[u]) >= length(list)) purge(u);
        list.insert(std::lower_bound(list.begin(), list.end(), v), v);
        ++degree_[u];
    }
}

void DynamicGraph::remove(int v) {
    degree_[v] = -1;
    for (int u : std::exchange(lists_[v], {}))
        if (has(u) && 2 * --degree_[u] + 8 < length(lists_[u])) purge(u);
}

void DynamicGraph::contract(int v, int into) {
    const std::vector<int> around = copy_of(neighbours(v));
    remove(v);
    for (int u : around)
        if (u != into && !adjacent(u, into)) add_edge(u, into);
}

std::vector<int> DynamicGraph::vertices() const {
    std::vector<int> left;
    for (int v = 0; v < size(); ++v)
        if (has(v)) left.push_back(v);
    return left;
}

Graph DynamicGraph::rest() const {
    const std::vector<int> left = vertices(), place = places(left, size());
    Graph graph;
    for (int v : left) {
        for (int u : lists_[v])
            if (place[u] >= 0) graph.members.push_back(place[u]);
        graph.close();
    }
    return graph;
}

void DynamicGraph::purge(int v) {
    std::erase_if(lists_[v], [&](int u) { return !has(u); });
}

}  // namespace thtw

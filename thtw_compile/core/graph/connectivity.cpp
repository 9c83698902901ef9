#include "graph/connectivity.hpp"

namespace thtw {
namespace {

// One more path from s to t. `before` has each inner vertex's predecessor on its path, and else -1.
// A walk leaves a vertex for a neighbour, and goes on from that, or from its predecessor if it is on a path.
bool augment(const Graph& graph, int s, int t, std::vector<int>& before) {
    // For each vertex that is left: the one left before it, and the one entered in between.
    std::vector<std::pair<int, int>> came(graph.size(), {-1, -1});
    std::vector<int> queue{s};
    Flags is_entered = flags(queue, graph.size());
    for (int at = 0; at < length(queue); ++at) {
        int v = queue[at];
        if (contains(graph[v], t)) {
            while (v != s) {
                const auto [last, between] = came[v];
                before[between] = between == last ? -1 : last;
                v = last;
            }
            return true;
        }
        const auto enter = [&](int u) {
            const int next = before[u] < 0 ? u : before[u];
            if (std::exchange(is_entered[u], 1) || next == s || came[next].first >= 0) return;
            came[next] = {v, u};
            queue.push_back(next);
        };
        for (int u : graph[v]) enter(u);
        if (before[v] >= 0) enter(v);
    }
    return false;
}

int disjoint_paths(const Graph& graph, int s, int t, int enough, Budget& budget) {
    std::vector<int> before(graph.size(), -1);
    int count = 0;
    for (int u : graph[s])
        if (contains(graph[t], u)) before[u] = s, ++count;
    for (; count < enough && augment(graph, s, t, before); ++count) budget.spend(static_cast<double>(graph.total()));
    return std::min(count, enough);
}

}  // namespace

// Hopcroft and Tarjan's search. Its stack is explicit, since a path may have millions of vertices.
Sets biconnected_components(const Graph& graph) {
    struct Visit {
        int v, tried, low;
    };
    Sets found;
    std::vector<int> place(graph.size(), -1), open;  // places in `open` order a vertex's ancestors by depth
    std::vector<Visit> path;
    const auto enter = [&](int v) {
        path.push_back({v, 0, place[v] = length(open)});
        open.push_back(v);
    };
    for (int root = 0; root < graph.size(); ++root) {
        if (place[root] < 0) enter(root);
        while (!path.empty()) {
            if (Visit& last = path.back(); last.tried < graph.size(last.v)) {
                const int u = graph[last.v][last.tried++];
                if (place[u] < 0)
                    enter(u);
                else
                    last.low = std::min(last.low, place[u]);
                continue;
            }
            const Visit done = path.back();
            path.pop_back();
            if (path.empty()) break;
            path.back().low = std::min(path.back().low, done.low);
            if (done.low < place[path.back().v]) continue;
            open.push_back(path.back().v);
            std::sort(open.begin() + place[done.v], open.end());
            found.push_back(Span(open).subspan(place[done.v]));
            open.resize(place[done.v]);
        }
    }
    return found;
}

// Esfahanian and Hakimi: a smallest separator parts v from some vertex, or holds v and parts two of its neighbours.
int connectivity(const Graph& graph, int useful, Budget& budget) {
    int v = 0;
    for (int u = 0; u < graph.size(); ++u)
        if (graph.size(u) < graph.size(v)) v = u;
    int least = graph.size(v);
    const auto part = [&](int s, int t) {
        if (least >= useful && s != t && !contains(graph[s], t)) least = disjoint_paths(graph, s, t, least, budget);
    };
    for (int u = 0; u < graph.size(); ++u) part(v, u);
    for (int s : graph[v])
        for (int t : graph[v])
            if (s < t) part(s, t);
    return least >= useful ? least : 0;
}

}  // namespace thtw

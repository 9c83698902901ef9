#include "heuristics/dissection.hpp"

#include <cmath>

#include "base/random.hpp"
#include "model/decomposition.hpp"

namespace thtw {
namespace {

// Of a separator with so many vertices on its sides. The least is the best.
double sparsity(int size, int one, int other, double balance) {
    return other == 0 ? infinity : size / std::pow(1.0 * one * other, balance);
}

class LevelCutter {
  public:
    LevelCutter(const Graph& graph, double balance, std::uint64_t seed, Budget& budget)
        : graph_(graph), balance_(balance), random_(seed), budget_(budget), levels_(graph.size(), unseen) {}

    std::vector<int> run() {
        std::vector<int> order, waiting = numbers(graph_.size());  // a vertex of each component, and more
        while (!waiting.empty() && !budget_.is_spent()) {
            const int start = waiting.back();
            waiting.pop_back();
            if (levels_[start] == gone) continue;
            for (int v : best_level(start)) {
                levels_[v] = gone;
                order.push_back(v);
                waiting.insert(waiting.end(), graph_[v].begin(), graph_[v].end());
            }
        }
        return waiting.empty() ? std::vector(order.rbegin(), order.rend()) : std::vector<int>();
    }

  private:
    static constexpr int unseen = -1, gone = -2;

    std::vector<int> best_level(int start) {
        std::vector<int> best{start};
        double least = infinity;
        for (int turn = 0; turn < 3; ++turn) {
            search(start);
            const int n = length(queue_);
            for (int begin = 1, end = 1; begin < n; begin = end) {
                int size = 0;
                for (; end < n && levels_[queue_[end]] == levels_[queue_[begin]]; ++end) size += leads_on_[end];
                const double score = sparsity(size, end - size, n - end, balance_);
                if (score >= least) continue;
                least = score;
                best.clear();
                for (int at = begin; at < end; ++at)
                    if (leads_on_[at]) best.push_back(queue_[at]);
            }
            if (turn == 1) forget(), search(best[random_.below(length(best))]);  // to cross the best so far
            start = queue_.back();
            forget();
        }
        return best;
    }

    void forget() {
        for (int v : queue_) levels_[v] = unseen;
    }

    void search(int start) {
        queue_.assign(1, start), leads_on_.clear();
        levels_[start] = 0;
        double steps = 10;
        for (int at = 0; at < length(queue_); ++at) {
            const int v = queue_[at], next = levels_[v] + 1;
            bool leads_on = false;
            for (int u : graph_[v]) {
                if (levels_[u] == unseen) levels_[u] = next, queue_.push_back(u);
                leads_on |= levels_[u] == next;
            }
            leads_on_.push_back(leads_on);
            steps += 2 + graph_.size(v);
        }
        budget_.spend(steps / 3);
    }

    const Graph& graph_;
    double balance_;
    Random random_;
    Budget& budget_;
    std::vector<int> levels_, queue_;
    Flags leads_on_;  // beside the queue: has it a neighbour in the next level?
};

// In each component, the sparsest separator of a subtree, or else all of it. Vertices go in the order of their numbers.
Flags sparsest_separators(const Graph& graph, double balance) {
    const int n = graph.size();
    const auto [parents, sizes] = elimination_tree(graph, numbers(n));
    std::vector<int> spans(n, 1), roots(n), best(n, -1);
    for (int v = 0; v < n; ++v)
        if (parents[v] >= 0) spans[parents[v]] += spans[v];
    std::vector<double> least(n, infinity);
    for (int v = n - 1; v >= 0; --v) {
        const int root = roots[v] = parents[v] < 0 ? v : roots[parents[v]], size = sizes[v] - 1;
        const double own = sparsity(size, spans[v], spans[root] - spans[v] - size, balance);
        if (own < least[root]) least[root] = own, best[root] = v;
    }
    Flags is_below(n), is_cut(n);
    for (int v = n - 1; v >= 0; --v) {
        is_below[v] = best[roots[v]] == v || (parents[v] >= 0 && is_below[parents[v]]);
        is_cut[v] = best[roots[v]] < 0;
        for (int u : is_below[v] ? graph[v] : Span())
            if (u > v && !is_below[u]) is_cut[u] = 1;
    }
    return is_cut;
}

// After Mehlhorn's Steiner tree: a search grows from all the chosen vertices, and where it meets itself between two
// that are not yet joined, the path is chosen too. The graph is connected.
void connect(const Graph& graph, Flags& is_chosen) {
    std::vector<int> link = numbers(graph.size()), before(graph.size(), -1), queue;
    const auto root = [&](int v) {
        while (link[v] != v) v = link[v] = link[link[v]];
        return v;
    };
    for (int v = 0; v < graph.size(); ++v)
        if (is_chosen[v]) queue.push_back(before[v] = v);
    for (int v : queue)
        for (int u : graph[v])
            if (is_chosen[u]) link[root(u)] = root(v);
    for (int at = 0; at < length(queue); ++at)
        for (const int v = queue[at]; int u : graph[v]) {
            if (before[u] < 0) before[u] = link[u] = v, queue.push_back(u);
            if (root(u) == root(v)) continue;
            link[root(u)] = root(v);
            for (int end : {u, v})
                while (!std::exchange(is_chosen[end], 1)) end = before[end];
        }
}

}  // namespace

std::vector<int> dissected_by_levels(const Graph& graph, double balance, std::uint64_t seed, Budget& budget) {
    return LevelCutter(graph, balance, seed, budget).run();
}

std::vector<int> dissected_along(const Graph& whole, std::vector<int> guide, double balance, Budget& budget) {
    Graph graph = induced(whole, guide);  // from here on, the guide lists the vertices that are left
    std::vector<int> order;
    while (!guide.empty()) {
        if (budget.is_spent()) return {};
        std::vector<int> kept = numbers(graph.size());
        const Flags is_cut = sparsest_separators(graph, balance);
        budget.spend(static_cast<double>(6 * std::int64_t{graph.size()} + graph.total()));
        for (int v = graph.size() - 1; v >= 0; --v)
            if (is_cut[v]) order.push_back(guide[v]);
        std::erase_if(kept, [&](int v) { return is_cut[v]; });
        const std::vector<int> place = places(kept, graph.size());
        Graph rest;
        for (int v : kept) {
            guide[place[v]] = guide[v];
            for (int u : graph[v])
                if (!is_cut[u]) rest.members.push_back(place[u]);
            rest.close();
        }
        guide.resize(kept.size());
        graph = std::move(rest);
    }
    return {order.rbegin(), order.rend()};
}

Sets connected_along(const Graph& graph, Span guide, double balance, Budget& budget) {
    Sets bags;
    std::vector<std::vector<int>> parts;  // each in the guide's order
    const auto add_parts = [&](const Graph& own, Span vertices, Flags is_left) {
        for (Span component : components(own, std::move(is_left)))
            for (std::vector<int>& part = parts.emplace_back(); int at : component) part.push_back(vertices[at]);
    };
    add_parts(induced(graph, guide), guide, Flags(guide.size(), 1));
    while (!parts.empty()) {
        if (budget.is_spent()) throw OutOfBudget();
        std::vector<int> vertices = std::move(parts.back()), sorted = vertices;
        parts.pop_back();
        std::ranges::sort(sorted);
        Flags is_chosen = sparsest_separators(induced(graph, vertices), balance);
        for (int v : neighbourhood(graph, sorted)) vertices.push_back(v), is_chosen.push_back(1);
        const Graph own = induced(graph, vertices);
        connect(own, is_chosen);
        Flags is_left(own.size());
        for (int at = 0; at < own.size(); ++at)
            if (!(is_left[at] = !is_chosen[at])) bags.members.push_back(vertices[at]);
        std::sort(bags.members.begin() + bags.total(), bags.members.end());
        bags.close();
        add_parts(own, vertices, std::move(is_left));
        budget.spend(200 + 10 * static_cast<double>(own.size() + own.total()));
    }
    return bags;
}

}  // namespace thtw

#include "heuristics/windows.hpp"

#include <cmath>
#include <queue>

#include "base/random.hpp"
#include "heuristics/energy.hpp"
#include "search/search.hpp"

namespace thtw {
namespace {

// The bag of each vertex, and its parent.
struct OwnBags {
    OwnBags(const Decomposition& tree, Shape shape)
        : order(tree.order), parents(order.size(), -1), sizes(order.size()), bags(order.size()) {
        for (int node = 0; node < tree.bags.size(); ++node)
            for (Span bag = tree.bags[node]; !bag.empty() && tree.homes[bag[0]] == node; bag = bag.subspan(1))
                bags[bag[0]] = bag;
        for (int at = 0; at < length(order); ++at) {
            const int v = order[at];
            if ((sizes[v] = length(bags[v])) > 1) parents[v] = bags[v][1];
            if (shape.is_path && !shape.is_nested && at + 1 < length(order)) parents[v] = order[at + 1];
        }
    }

    Span bag(int v) const { return bags[v]; }

    Span order;
    std::vector<int> parents, sizes;
    std::vector<Span> bags;
};

template <class Tree>
class Cutter {
  public:
    Cutter(const Tree& tree, const WindowRule& rule, std::uint64_t seed)
        : tree_(tree),
          rule_(rule),
          random_(seed),
          n_(length(tree.order)),
          parents_(tree.parents),
          place_(rule.shape.is_path ? places(tree.order, n_) : places(postorder(tree.order, parents_), n_)),
          spans_(n_, 1),
          local_(n_, -1),
          is_taken_(n_) {
        for (int v : tree.order)
            if (parents_[v] >= 0) spans_[parents_[v]] += spans_[v];
        children_.group(n_, [&](auto add) {
            for (int v = 0; v < n_; ++v)
                if (parents_[v] >= 0) add(parents_[v], v);
        });
    }

    std::vector<Window> around(Span centres) {
        std::vector<Window> windows;
        for (int centre : centres)
            if (std::optional<Window> window = around(centre)) windows.push_back(std::move(*window));
        return windows;
    }

  private:
    std::optional<Window> around(int centre) {
        while (rule_.shape.is_nested && !is_taken_[centre] && parents_[centre] >= 0 &&
               spans_[parents_[centre]] <= rule_.most)
            centre = parents_[centre];
        if (is_taken_[centre]) return {};
        Window window{grown_from(centre), 0, {}, {}};
        std::vector<int>& vertices = window.vertices;
        window.inner = length(vertices);
        sort_by(vertices, [&](int v) { return place_[v]; });
        const auto top = tree_.bag(vertices.back());
        vertices.insert(vertices.end(), top.begin() + 1, top.end());
        for (int at = 0; at < length(vertices); ++at) local_[vertices[at]] = at;
        for (int at = 0; at < window.inner; ++at) {
            if (at + 1 < window.inner) window.parents.push_back(local_[parents_[vertices[at]]]);
            for (int child : children_[vertices[at]]) {
                if (local_[child] >= 0) continue;
                for (int u : tree_.bag(child))
                    if (u != child) window.attached.members.push_back(local_[u]);
                window.attached.close();
            }
        }
        for (int v : vertices) local_[v] = -1;
        return window;
    }

    std::vector<int> grown_from(int centre) {
        std::vector<int> inner;
        std::priority_queue<std::pair<double, int>> frontier;
        const auto reach = [&](int v) {
            if (v < 0 || is_taken_[v] || (!rule_.layers.empty() && rule_.layers[v] != rule_.layers[centre])) return;
            const double appeal = rule_.appeal.empty() ? tree_.sizes[v] : rule_.appeal[v];
            frontier.emplace(appeal * std::exp(random_.fraction() / 2), v);
        };
        reach(centre);
        for (int root = centre, separator = 0; !frontier.empty() && length(inner) + separator < rule_.most;) {
            const int v = frontier.top().second;
            frontier.pop();
            inner.push_back(v);
            is_taken_[v] = 1;
            if (v == parents_[root]) root = v;
            if (rule_.counts_separator) separator = tree_.sizes[root] - tree_.sizes[centre];
            if (!rule_.shape.is_nested) reach(parents_[v]);
            for (int child : children_[v]) reach(child);
        }
        return inner;
    }

    const Tree& tree_;
    const WindowRule& rule_;
    Random random_;
    int n_;
    Span parents_;
    std::vector<int> place_, spans_, local_;  // a span is the size of a subtree
    Flags is_taken_;
    Sets children_;
};

}  // namespace

std::vector<Window> cut_windows(const Decomposition& tree, Span centres, const WindowRule& rule, std::uint64_t seed) {
    return Cutter(OwnBags(tree, rule.shape), rule, seed).around(centres);
}

std::vector<Window> cut_windows(const Outline& tree, Span centres, const WindowRule& rule, std::uint64_t seed) {
    return Cutter(tree, rule, seed).around(centres);
}

std::vector<int> rearranged(Span old, const std::vector<std::vector<int>>& parts) {
    std::vector<int> order, part_of(old.size(), -1), passed(parts.size());
    for (int at = 0; at < length(parts); ++at)
        for (int v : parts[at]) part_of[v] = at;
    for (int v : old) {
        const int at = part_of[v];
        if (at < 0) order.push_back(v);
        if (at >= 0 && ++passed[at] == length(parts[at])) order.insert(order.end(), parts[at].begin(), parts[at].end());
    }
    return order;
}

std::pair<std::vector<int>, std::vector<double>> failing_bags(CoverSolver& solver, Decomposition& tree,
                                                              const Limits& limits, Budget& budget) {
    const MeasuredLimits own = measured(limits);
    Energy energy(solver.problem());
    std::vector<int> centres;
    std::vector<double> appeal(tree.order.size());
    for (int node = 0; node < tree.bags.size() && !budget.is_spent(); ++node) {
        Span bag = tree.bags[node];
        bool fails = energy.of(bag, budget).violation > 0;
        if (!fails && !tree.covers[node].is_within(solver.problem(), own)) {
            solver.take(bag, budget);
            const std::optional<Cover> cover = solver.within(own, budget, cover_steps);
            if (cover) tree.covers[node] = *cover;
            fails = !cover;
        }
        if (fails) centres.push_back(bag[0]);
        for (; !bag.empty() && tree.homes[bag[0]] == node; bag = bag.subspan(1))
            appeal[bag[0]] = length(bag) * (fails ? 2 : 1);
    }
    return {centres, appeal};
}

std::vector<int> searched(const Problem& problem, const Window& window, const Limits& limits, Budget& budget) {
    constexpr double ticks_a_turn = 1e5;
    Sets bags;  // the separator is first, so that it is eliminated last
    bags.push_back(Span(numbers(length(window.vertices))).subspan(window.inner));
    bags.append(window.attached);
    const Graph graph = with_cliques(induced(problem.graph, window.vertices), bags);
    const std::shared_ptr<Piece> torso = PieceMaker(problem).with_graph(window.vertices, graph);
    const std::optional<Decomposition> found = Search(torso->problem, ticks_a_turn).decide(limits, budget);
    if (!found) return {};
    bags.append(found->bags);
    std::vector<int> order = glued(graph.size(), bags, {}).order;
    order.resize(window.inner);
    for (int& v : order) v = window.vertices[v];
    return order;
}

}  // namespace thtw

#include "reductions/splitter.hpp"

#include "base/heap.hpp"
#include "graph/connectivity.hpp"
#include "graph/greedy.hpp"
#include "reductions/separators.hpp"

namespace thtw {
namespace {

constexpr double sweep_ticks = 1e7, ticks_a_vertex = 100;  // for the separator search
constexpr int largest_swept = 5000;                        // vertices; a sweep keeps the adjacency matrix
constexpr int largest_minimal = 400;                       // vertices; a minimal triangulation takes quadratic time
constexpr int most_variants = 8;                           // minimal triangulations tried on a part that none cuts

// Nothing for a clique. Otherwise the only vertices, two at most, whose removal might leave one.
std::vector<int> obstacles(const DynamicGraph& graph, Span vertices, Budget& budget) {
    std::vector<int> strangers;
    for (int u : vertices) {
        graph.compare(u, vertices, [&](int w, bool is_adjacent) {
            if (!is_adjacent && w != u) strangers.push_back(w);
        });
        budget.spend(length(vertices));
        if (strangers.size() == 1) return {u, strangers[0]};
        if (!strangers.empty()) return {u};
    }
    return {};
}

}  // namespace

Splitter::Splitter(Graph graph, std::optional<SafeBags> safe)
    : safe(std::move(safe)), ticks_(sweep_ticks + ticks_a_vertex * graph.size()) {
    whole_ = {numbers(graph.size()), std::move(graph)};
}

void Splitter::run(Budget& budget) {
    std::vector<Part> pending = reopened();
    if (std::optional<Part> whole = std::exchange(whole_, {})) {
        // No rule makes a cut vertex, so one search for them is enough.
        peel(*whole, budget);
        for (Span block : biconnected_components(whole->graph))
            pending.push_back({whole->originals(copy_of(block)), induced(whole->graph, block)});
    }
    for (double ticks = ticks_; !pending.empty() || !(pending = reopened()).empty();) {
        Part part = std::move(pending.back());
        pending.pop_back();
        part.refused.clear();
        peel(part, budget);
        if (part.vertices.empty()) continue;
        Budget share = budget.extra(ticks);
        std::vector<Part> smaller = separated(part, share);
        ticks -= share.used();
        if (smaller.empty()) parts.push_back(std::move(part));
        std::move(smaller.begin(), smaller.end(), std::back_inserter(pending));
    }
}

// Takes back the parts where a rule was waiting for a bag that is safe by now.
std::vector<Part> Splitter::reopened() {
    const auto first = std::stable_partition(parts.begin(), parts.end(), [&](const Part& part) {
        return !safe ||
               std::none_of(part.refused.begin(), part.refused.end(), [&](auto costs) { return safe->allows(costs); });
    });
    std::vector<Part> taken(std::make_move_iterator(first), std::make_move_iterator(parts.end()));
    parts.erase(first, parts.end());
    return taken;
}

// The simplicial and almost-simplicial rules of Bodlaender, Koster and van den Eijkhof.
// Least degree goes first, so that a hub is not examined again for each neighbour that it loses.
void Splitter::peel(Part& part, Budget& budget) {
    DynamicGraph graph(part.graph);
    Heap queue(graph.size());
    const auto enqueue = [&](int v) { queue.put(v, graph.degree(v) + 1.0 * v / graph.size()); };
    for (int v = 0; v < graph.size(); ++v) enqueue(v);
    while (!queue.empty()) {
        const int v = queue.pop();
        if (!graph.has(v)) continue;
        const std::vector<int> around = copy_of(graph.neighbours(v)), gap = obstacles(graph, around, budget);
        std::vector<int> bag = part.originals(around);
        bag.insert(std::lower_bound(bag.begin(), bag.end(), part.vertices[v]), part.vertices[v]);
        const auto may_take_it = [&](int u) {
            std::vector<int> others = around;
            std::erase(others, u);
            return safe && safe->may_take(part.vertices[u], part.vertices[v]) &&
                   obstacles(graph, others, budget).empty();
        };
        if (gap.empty()) {
            cliques.push_back(bag);
            if (safe) safe->raise_by(bag);
            std::vector<int> twins = around;
            std::erase_if(twins, [&](int u) { return graph.degree(u) > length(around); });
            graph.remove(v);
            for (int u : twins) graph.remove(u);
        } else if (const auto target = std::find_if(gap.begin(), gap.end(), may_take_it); target == gap.end()) {
            continue;
        } else if (const BagCosts costs = safe->costs(bag); !safe->allows(costs)) {
            part.refused.insert(costs);
            continue;
        } else {
            bags.push_back(bag);
            for (int u : around)
                if (u != *target && !graph.adjacent(u, *target)) graph.for_common_neighbours(u, *target, enqueue);
            graph.contract(v, *target);
        }
        for (int u : around)
            if (graph.has(u)) enqueue(u);
    }
    part.vertices = part.originals(graph.vertices());
    part.graph = graph.rest();
}

// The candidates for safe separators are those of a few triangulations.
std::vector<Part> Splitter::separated(Part& part, Budget& budget) {
    const int n = part.graph.size();
    if (budget.is_spent() || n > largest_swept) return {};
    std::vector<GreedyRule> rules;
    if (safe || n > largest_minimal) rules.emplace_back();
    if (safe) rules.push_back({.degree = 0, .mean_fill = 1, .noise = 1e-6});
    // The larger a part, the more a solver gains from one more try.
    const int variants = n > largest_minimal ? 0 : safe ? std::min(1 + n / 12, most_variants) : 1;
    Sweep sweep(part, safe ? &*safe : nullptr, bags, budget);
    Random random(0);
    std::vector<Part> smaller;
    for (int turn = 0; turn < length(rules) + variants && smaller.empty() && !budget.is_spent(); ++turn) {
        if (turn < length(rules)) {
            const GreedyOrder greedy = greedy_order(part.graph, rules[turn], random, budget);
            smaller = sweep.along(Span(greedy.order).first(greedy.gone));
        } else {
            smaller = sweep.along(sweep.minimal_order(turn - length(rules)));
        }
    }
    return smaller;
}

}  // namespace thtw

#include "bounds/bounds.hpp"

#include "bounds/contraction.hpp"
#include "covers/cover_solver.hpp"
#include "covers/fractional.hpp"
#include "graph/greedy.hpp"

namespace thtw {
namespace {

constexpr int largest_repeated = 20'000;  // vertices; a larger graph gets one contraction sequence

int plain_width_bound(const Graph& graph, Budget& budget) {
    return contraction_degeneracy(graph, Flags(graph.size()), WIDTH, no_limit, budget);
}

int treewidth_bound(const Problem& problem, Measured cost, int other, Budget& budget) {
    const int n = problem.size(), heavy = problem.count_heavy();
    const bool is_weighed = n <= largest_repeated && (cost == LOAD || other < heavy);
    const int weighed = is_weighed ? contraction_degeneracy(problem.graph, problem.heavy, cost, other, budget) : -1;
    if (cost == LOAD) return std::clamp(weighed, 0, heavy + 1);
    return std::min(n, std::max(weighed, plain_width_bound(problem.graph, budget)));
}

// The least cost of edges that could cover `size` vertices if they never overlapped.
int counting_bound(const Problem& problem, int size, Span gains, Measured cost, int other) {
    std::array<std::vector<int>, 2> sums;  // of the largest gains of light edges, and of heavy ones
    for (int e = 0; e < length(gains); ++e) sums[problem.heavy[e]].push_back(gains[e]);
    for (std::vector<int>& own : sums) {
        std::sort(own.rbegin(), own.rend());
        own.insert(own.begin(), 0);
        std::partial_sum(own.begin(), own.end(), own.begin());
    }
    int least = length(gains) + 1;
    for (int load = 0; load < length(sums[1]); ++load) {
        const auto light = std::lower_bound(sums[0].begin(), sums[0].end(), size - sums[1][load]);
        const std::array costs{static_cast<int>(light - sums[0].begin()) + load, load};
        if (light != sums[0].end() && costs[other_than(cost)] <= other) least = std::min(least, costs[cost]);
    }
    return least;
}

std::vector<int> edge_sizes(const Problem& problem) {
    std::vector<int> sizes;
    for (Span edge : problem.edges) sizes.push_back(length(edge));
    return sizes;
}

// Some bag holds a given clique, and some bag is large.
int cover_bound(const Problem& problem, Measured cost, int other, Budget& budget) {
    if (problem.size() == 0) return 0;
    const bool acyclic = is_acyclic(problem.size(), problem.edges);
    const int least = cost == LOAD ? 0 : acyclic ? 1 : 2;
    if (acyclic && other == no_limit) return least;
    const std::vector<int> clique = large_clique(problem, budget);
    std::vector<int> in_clique(problem.edges.size());
    for (int v : clique)
        for (int e : problem.incidence[v]) ++in_clique[e];
    return std::max(
        {least, counting_bound(problem, length(clique), in_clique, cost, other),
         counting_bound(problem, plain_width_bound(problem.graph, budget) + 1, edge_sizes(problem), cost, other)});
}

Rational fractional_bound(const Problem& problem, Budget& budget) {
    if (problem.size() == 0 || is_acyclic(problem.size(), problem.edges)) return std::min(problem.size(), 1);
    std::vector<int> sizes = edge_sizes(problem);
    std::sort(sizes.rbegin(), sizes.rend());
    Rational by_size, by_clique;
    for (int left = plain_width_bound(problem.graph, budget) + 1, at = 0; left > 0; left -= sizes[at++])
        by_size = by_size + Rational(std::min(left, sizes[at]), sizes[at]);
    const Traces traces = Tracer(problem).of(large_clique(problem, budget)).undominated();
    if (1.0 * traces.size() * traces.vertices() <= most_program_cells)
        by_clique = fractional_width_bound(traces, budget);
    return std::max({Rational(1), by_size, by_clique});
}

Integer dearest_bag(const Problem& problem, const Price& price, const Sets& cliques, int width) {
    const BagValue& value = price.value;
    Integer most = price.of({});
    if (value.is_on_pairs())
        return cliques.size() == 0 ? most : price.of(cliques[0].first(std::min(2, cliques.size(0))));
    if (value.is_on_cover()) {
        const auto is_lighter = [&](int e, int f) { return value.by_edge[e] < value.by_edge[f]; };
        for (Span own : problem.incidence)
            most = std::max(most, price.of({}, {&*std::ranges::min_element(own, is_lighter), 1}));
        return most;
    }
    std::vector<int> lightest = value.vertices;
    sort_by(lightest, [&](int v) { return value.weight(v); });
    lightest.resize(std::clamp(width + 1 - problem.size() + length(lightest), 0, length(lightest)));
    for (Span clique : cliques) most = std::max(most, price.of(clique));
    return std::max(most, price.of(lightest));
}

}  // namespace

Rational lower_bound(const Problem& problem, Measured cost, const Limits& limits, Budget& budget) {
    if (cost == LOAD && problem.count_heavy() == 0) return 0;
    if (problem.is_fractional())
        return fractional_bound(cost == WIDTH ? problem : heavy_part(problem)->problem, budget);
    const auto bound = problem.has_covers() ? cover_bound : treewidth_bound;
    const int other = measured(limits)[other_than(cost)].whole();
    if (cost == WIDTH) return bound(problem, cost, other, budget);
    const int least = bound(heavy_part(problem)->problem, WIDTH, no_limit, budget) + (problem.has_covers() ? 0 : 1);
    return other == no_limit ? least : std::max(least, bound(problem, cost, other, budget));
}

std::optional<Integer> cost_bound(const Problem& problem, const std::string& name, const Sets& cliques, int width) {
    const Cost& cost = problem.model.costs.at(name);
    if (problem.size() == 0 || (cost.kind == Cost::Kind::bag_total && cost.prices[0].of({}) < 0)) return {};
    if (cost.kind == Cost::Kind::pair_total) return cost.offset;
    Integer most = cost.prices[0].of({});
    for (const Price& price : cost.prices) most = std::max(most, dearest_bag(problem, price, cliques, width));
    return cost.offset + most;
}

std::shared_ptr<Piece> heavy_part(const Problem& problem) {
    std::vector<int> vertices = numbers(problem.size());
    std::erase_if(vertices, [&](int v) {
        return problem.has_covers() ? problem.load(problem.incidence[v]) < problem.incidence.size(v)
                                    : !problem.heavy[v];
    });
    std::shared_ptr<Piece> part = PieceMaker(problem).induced(vertices);
    Problem& own = part->problem;
    if (own.has_special_condition()) own.measure = Measure::ghw;
    own.heavy.assign(own.heavy.size(), 0);
    own.model = {};
    return part;
}

// Greedy elimination on the graph with the part's bags as cliques, among the vertices that add no edge to the part.
Decomposition extend_heavy_part(const Problem& problem, const Piece& part, const Decomposition& answer,
                                Budget& budget) {
    constexpr int largest_by_fill = 2000;
    Sets bags;
    std::vector<Cover> covers;
    part.add_originals(answer, bags, covers);
    GreedyRule rule{.degree = 0.01, .marked = part.vertices.members, .joins_marked = false};
    (problem.size() < largest_by_fill ? rule.fill : rule.rough_fill) = 1;
    Random random(0);
    Budget unlimited = budget.extra(infinity);
    Decomposition tree =
        *triangulate(problem.graph, greedy_order(with_cliques(problem.graph, bags), rule, random, unlimited).order);
    if (!problem.has_covers()) return tree;
    const std::vector<int> own = places(part.vertices.members, problem.size()),
                           turn = places(answer.order, part.problem.size());
    CoverSolver solver(problem);
    for (Span bag : tree.bags) {
        std::vector<int> inside, rest;
        int first = no_limit;
        for (int v : bag) {
            (own[v] < 0 ? rest : inside).push_back(v);
            if (own[v] >= 0) first = std::min(first, turn[own[v]]);
        }
        sort_unique(inside);
        solver.take(rest, budget);
        const Cover heavy =
            inside.empty() ? Cover() : covers[answer.homes[answer.order[first]]].trimmed(problem, inside);
        tree.covers.push_back(heavy + solver.greedy(LightEdges::go_first, budget));
    }
    return covered(solver, tree, {{LOAD, WIDTH}, {}, 100}, budget);
}

}  // namespace thtw

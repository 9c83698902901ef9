#include "covers/cover_solver.hpp"

#include "covers/cheapest.hpp"
#include "covers/cover_search.hpp"
#include "covers/fractional.hpp"

namespace thtw {

LightEdges preference_for(const std::vector<Measured>& objective) {
    const auto load = std::find(objective.begin(), objective.end(), LOAD);
    return load == objective.end()     ? LightEdges::ignored
           : load == objective.begin() ? LightEdges::go_first
                                       : LightEdges::win_ties;
}

void CoverSolver::take(Span bag, Budget& budget) {
    traces_ = &tracer_.of(bag);
    undominated_.reset();
    budget.spend(20 + 6 * static_cast<double>(traces_->members.total()));
}

const Traces& CoverSolver::undominated_traces() {
    if (!undominated_) undominated_ = traces_->undominated();
    return *undominated_;
}

Cover CoverSolver::greedy(LightEdges preference, Budget& budget) {
    const Traces& traces = *traces_;
    Cover cover;
    const auto is_heavy = [&](int e) { return traces.heavy[e] != 0; };
    // Covers the wanted vertices. Gains only fall, so one pass takes all the edges with the largest.
    const auto cover_greedily = [&](auto is_wanted, bool takes_heavy) {
        gains_.assign(traces.size(), 0);
        const auto count = [&](int v, int change) {
            for (int e : is_wanted(v) ? traces.holders[v] : Span())
                gains_[e] += takes_heavy || !is_heavy(e) ? change : 0;
        };
        for (int v = 0; v < traces.vertices(); ++v)
            if (!is_covered_[v]) count(v, 1);
        while (const int largest = gains_.empty() ? 0 : *std::max_element(gains_.begin(), gains_.end())) {
            for (bool is_light_only : {true, false})
                for (int e = 0; e < traces.size() && (!is_light_only || preference != LightEdges::ignored); ++e) {
                    if (gains_[e] != largest || (is_light_only && is_heavy(e))) continue;
                    cover.edges.push_back(traces.edges[e]);
                    for (int v : traces.members[e])
                        if (!std::exchange(is_covered_[v], 1)) count(v, -1);
                }
            budget.spend(traces.size());
        }
    };
    is_covered_.assign(traces.vertices(), 0);
    // With light edges first, heavy ones are taken for what no light edge holds, and for nothing else.
    const auto is_costly = [&](int v) {
        return std::all_of(traces.holders[v].begin(), traces.holders[v].end(), is_heavy);
    };
    if (preference == LightEdges::go_first) cover_greedily(is_costly, true);
    cover_greedily([](int) { return true; }, preference != LightEdges::go_first);
    return cover;
}

Cover CoverSolver::greedy(const BagValue& weights, Budget& budget) {
    const Traces& traces = *traces_;
    std::vector<double> rough;
    for (int e : traces.edges) {
        const Integer& weight = weights.by_edge[e];
        rough.push_back(1e-3 + (weights.kind == BagValue::Kind::product ? logarithm(weight) : weight.approximate()));
    }
    gains_.resize(traces.size());
    for (int e = 0; e < traces.size(); ++e) gains_[e] = traces.members.size(e);
    std::vector<int> taken, times(traces.vertices());
    for (int left = traces.vertices(); left > 0; budget.spend(traces.size())) {
        int best = -1;
        for (int e = 0; e < traces.size(); ++e)
            if (gains_[e] > 0 && (best < 0 || rough[e] * gains_[best] < rough[best] * gains_[e])) best = e;
        taken.push_back(best);
        left -= gains_[best];
        for (int v : traces.members[best])
            for (int e : times[v]++ == 0 ? traces.holders[v] : Span()) --gains_[e];
    }
    sort_by(taken, [&](int e) { return -rough[e]; });
    Cover cover;
    for (int e : taken) {
        const bool is_needed = std::ranges::any_of(traces.members[e], [&](int v) { return times[v] == 1; });
        if (is_needed) cover.edges.push_back(traces.edges[e]);
        for (int v : is_needed ? Span() : traces.members[e]) --times[v];
    }
    return cover;
}

std::optional<Cover> CoverSolver::whole_within(int width, int load, Budget& budget, double steps,
                                               const std::vector<WeightLimit>& weights) {
    if (std::min(width, load) < 0) return {};
    const Traces& traces = undominated_traces();
    const int n = traces.vertices();
    budget.spend(10 * static_cast<double>(traces_->members.total()));
    return with_bitset<1, 2, 4>(n, [&]<class Set>(const Set&) -> std::optional<Cover> {
        CoverSearch<Set> search(traces, load > 0, 3, weights);
        if (!search.find(Set::full(n), std::min(width, n), std::min(load, n), budget, nullptr, steps)) return {};
        Cover cover;
        for (int at : search.chosen()) cover.edges.push_back(traces.edges[at]);
        return cover;
    });
}

bool CoverSolver::is_too_large_a_program(double steps) {
    return steps < infinity && 1.0 * undominated_traces().size() * traces_->vertices() > most_program_cells;
}

std::optional<Cover> CoverSolver::within(const CoverLimits& all, Budget& budget, double steps) {
    const MeasuredLimits& limits = all.measured;
    if (!problem_.is_fractional())
        return whole_within(limits[WIDTH].whole(), limits[LOAD].whole(), budget, steps, all.weights);
    if (is_too_large_a_program(steps)) return {};
    constexpr int most_exact = 30;  // vertices; on more, rationals take seconds
    const bool may_give_up = steps < infinity && traces_->vertices() > most_exact;
    return fractional_cover(problem_, undominated_traces(), limits, budget, may_give_up).cover;
}

Cover CoverSolver::lowered(Cover cover, Measured cost, const Limit& enough, const Limit& other, Budget& budget,
                           double steps) {
    MeasuredLimits limits{other, other};
    const auto lower_to = [&](const Limit& limit) {
        limits[cost] = limit;
        std::optional<Cover> better = within(limits, budget, steps);
        if (better) cover = std::move(*better);
        return better.has_value();
    };
    if (!problem_.is_fractional()) {
        while (!enough.allows(cover.cost(problem_, cost)) && lower_to({cover.cost(problem_, cost), true})) continue;
        return cover;
    }
    if (is_too_large_a_program(steps)) return cover;
    limits[cost] = {cover.cost(problem_, cost)};
    const std::optional<Cover> cheapest = cheapest_fractional_cover(undominated_traces(), cost, other.most, budget);
    const bool is_kept = cheapest && cheapest->is_within(problem_, limits);
    if (is_kept) cover = *cheapest;
    // Rounding, or a strict limit on the other cost, may have spoilt it. Only near the goal can rounding matter.
    const bool is_near = cover.cost(problem_, cost).approximate() < enough.most.approximate() + 1e-6;
    if (!enough.allows(cover.cost(problem_, cost)) && (!is_kept || is_near) && !lower_to(enough) && !is_kept)
        lower_to({cover.cost(problem_, cost), true});
    return cover;
}

std::vector<Cover> best_covers(CoverSolver& solver, const Sets& bags, std::vector<Cover> known, const CoverGoal& goal,
                               Budget& budget) {
    const Problem& problem = solver.problem();
    if (!problem.edge_weights().empty()) return cheapest_covers(solver, bags, std::move(known), goal, budget);
    for (int at = length(known); at < bags.size(); ++at) {
        solver.take(bags[at], budget);
        known.push_back(solver.greedy(preference_for(goal.objective), budget));
    }
    // First each cost comes down to its limit, and nearing one limit must not lead away from the other.
    MeasuredLimits held = measured(goal.limits);
    std::vector<std::pair<Measured, Limit>> passes;
    for (Measured cost : {WIDTH, LOAD}) {
        passes.emplace_back(cost, held[cost]);
        for (const Cover& cover : known) held[cost] = std::max(held[cost], Limit{cover.cost(problem, cost)});
    }
    // Under a strict limit on one cost the other may have no least value, so the first is settled before it.
    std::vector<Measured> ranked = goal.objective;
    if (problem.is_fractional()) {
        ranked.insert(ranked.end(), {WIDTH, LOAD});
        sort_by(ranked, [&](Measured cost) { return !passes[cost].second.is_strict; });
        ranked = {ranked[0], other_than(ranked[0])};
    }
    for (Measured cost : ranked) passes.emplace_back(cost, Limit{0});
    for (auto [cost, enough] : passes) {
        std::vector<Rational> costs;
        for (const Cover& cover : known) costs.push_back(cover.cost(problem, cost));
        std::vector<int> dearest_first = numbers(bags.size());
        sort_by(dearest_first, [&](int at) { return -costs[at].approximate(); });
        for (int at : dearest_first) {
            if (enough.allows(costs[at])) continue;
            if (problem.is_fractional() && goal.steps < infinity && budget.is_spent()) return known;
            solver.take(bags[at], budget);
            known[at] = solver.lowered(known[at], cost, enough, held[other_than(cost)], budget, goal.steps);
            enough = std::max(enough, Limit{known[at].cost(problem, cost)});
        }
        held[cost] = enough;
    }
    return known;
}

Decomposition with_special_condition(const Problem& problem, const Decomposition& tree,
                                     const std::function<Cover(Span)>& cover_of) {
    // The subtree of a node is the `sizes[node]` numbers from `starts[node]`.
    const int nodes = tree.bags.size();
    std::vector<int> starts(nodes), sizes(nodes, 1);
    for (int node = nodes - 1, roots = 0; node >= 0; --node) {
        int& taken = tree.parents[node] < 0 ? roots : sizes[tree.parents[node]];
        starts[node] = std::exchange(taken, taken + sizes[node]);
    }
    for (int node = 0; node < nodes; ++node)
        if (tree.parents[node] >= 0) starts[node] += starts[tree.parents[node]];

    Decomposition found{tree.order, {}, tree.parents, tree.homes, {}};
    for (int node = 0; node < nodes; ++node) {
        std::vector<int> bag = copy_of(tree.bags[node]);
        const auto add_descendants = [&](Span vertices) {
            for (int v : vertices)
                if (const int at = starts[tree.homes[v]] - starts[node]; 0 <= at && at < sizes[node]) bag.push_back(v);
        };
        const int parent = tree.parents[node];
        if (parent >= 0) add_descendants(found.bags[parent]);
        sort_unique(bag);
        const bool is_inside = parent >= 0 && includes(found.bags[parent], bag);
        found.covers.push_back(is_inside ? found.covers[parent].trimmed(problem, bag) : cover_of(bag));
        for (int e : found.covers.back().edges) add_descendants(problem.edges[e]);
        sort_unique(bag);
        found.bags.push_back(bag);
    }
    sort_by(found.order, [&](int v) { return -found.homes[v]; });
    const std::vector<int> place = places(found.order, problem.size());
    for (int node = 0; node < nodes; ++node) {
        const auto members = found.bags.members.begin();
        std::sort(members + found.bags.first[node], members + found.bags.first[node + 1],
                  [&](int u, int v) { return place[u] < place[v]; });
    }
    return found;
}

Decomposition covered(CoverSolver& solver, Decomposition tree, const CoverGoal& goal, Budget& budget) {
    if (!solver.problem().has_special_condition()) {
        tree.covers = best_covers(solver, tree.bags, std::move(tree.covers), goal, budget);
        return tree;
    }
    return with_special_condition(solver.problem(), tree, [&](Span bag) {
        Sets alone;
        alone.push_back(bag);
        return best_covers(solver, alone, {}, goal, budget)[0];
    });
}

}  // namespace thtw

#include "search/search.hpp"

#include "search/cliques.hpp"
#include "search/hypertrees.hpp"

namespace thtw {
namespace {

template <class Set>
Decomposition unfolded(const BitGraph<Set>& graph, BagTest<Set>& test, const SetMap<Set, Set>& solved,
                       const Problem& problem) {
    Sets bags;
    std::vector<Cover> covers;
    for (std::vector<Block<Set>> blocks{{graph.vertices, graph.none}}; !blocks.empty();) {
        const Set bag = solved.at(blocks.back().component), below = blocks.back().component - bag;
        blocks.pop_back();
        bags.push_back(bag.members());
        if (problem.has_covers()) covers.push_back(test.cover(bag, problem.has_special_condition() ? &below : nullptr));
        graph.add_blocks(below, bag, blocks);
    }
    return rooted(graph.n, bags, covers, !problem.has_special_condition());
}

template <class Set>
std::optional<Decomposition> search_component(const Decision& decision, double turn) {
    const Problem& problem = decision.problem;
    const BitGraph<Set> graph(problem.graph);
    BagTest<Set> test(decision);
    if (!problem.has_covers() && test.passes(graph.vertices))
        return unfolded(graph, test, {{graph.vertices, graph.vertices}}, problem);
    Verdict verdict = Verdict::open;
    const auto ends_in_turn = [&](auto& search, int share = 1) {
        if (decision.budget.is_spent()) throw OutOfBudget();
        return (verdict = search.advance(share * turn)) != Verdict::open;
    };
    const auto answer = [&](const auto& search) {
        return verdict == Verdict::found ? std::optional(unfolded(graph, test, search.solved, problem)) : std::nullopt;
    };
    if (!problem.has_special_condition()) {
        CliqueSearch<Set> search(graph, test, decision.budget, false);
        while (!ends_in_turn(search)) continue;
        return answer(search);
    }
    // The recursion is complete but slow, so it takes turns with two searches over cliques, one after the other.
    // The first ignores the special condition and can only refute; the second keeps it and can only succeed.
    HypertreeSearch<Set> recursion(graph, test, decision.budget);
    for (bool special_condition : {false, true}) {
        CliqueSearch<Set> shortcut(graph, test, decision.budget, special_condition);
        do {
            if (ends_in_turn(recursion)) return answer(recursion);
        } while (!ends_in_turn(shortcut, 3));
        if ((verdict == Verdict::found) == special_condition) return answer(shortcut);
    }
    while (!ends_in_turn(recursion)) continue;
    return answer(recursion);
}

// With no limit on the width, what no other limit can see may be in every bag for nothing.
Reduction with_free_vertices(const Problem& problem, const Limits& limits) {
    const int n = problem.size();
    Reduction reduction(problem);
    const auto [width, load] = measured(limits);
    if (!width.allows(problem.has_covers() ? problem.edges.size() : n - 1)) return reduction;
    const bool counts_heavy = !load.allows(problem.count_heavy());
    Flags is_seen(n), is_free(n);
    for (const BagLimit& limit : problem.bag_limits(limits))
        for (int v : limit.value.seen(n)) is_seen[v] = 1;
    const std::vector<WeightLimit> weights = problem.cover_limits(limits).weights;
    for (int item = 0; item < length(problem.heavy); ++item) {
        const Span own = problem.has_covers() ? problem.edges[item] : Span(&item, 1);
        const auto weighs = [&](const WeightLimit& limit) { return limit.value->by_edge[item] > limit.value->of({}); };
        if ((counts_heavy && problem.heavy[item]) || std::ranges::any_of(weights, weighs) ||
            std::any_of(own.begin(), own.end(), [&](int v) { return is_seen[v]; }))
            continue;
        const int before = length(reduction.shared);
        for (int v : own)
            if (!std::exchange(is_free[v], 1)) reduction.shared.push_back(v);
        if (problem.has_covers() && length(reduction.shared) > before) reduction.shared_cover.edges.push_back(item);
    }
    return reduction;
}

}  // namespace

int Decision::largest_bag() const {
    const int n = problem.size();
    std::int64_t most = std::int64_t{limits[WIDTH].whole()} + 1;
    if (problem.has_covers()) {
        std::vector<int> sizes;
        for (Span edge : problem.edges) sizes.push_back(length(edge));
        std::sort(sizes.rbegin(), sizes.rend());
        const int whole = std::min(limits[WIDTH].whole(), length(sizes));
        most = std::accumulate(sizes.begin(), sizes.begin() + whole, std::int64_t{0});
        if (problem.is_fractional() && whole < length(sizes))
            most += Limit{(limits[WIDTH].most - whole) * sizes[whole]}.whole();
    } else {
        most = std::min(most, n - problem.count_heavy() + std::int64_t{limits[LOAD].whole()});
    }
    for (const auto& [value, highest] : bag_limits) {
        std::vector<Integer> weights = value.weights;
        std::sort(weights.begin(), weights.end());
        Integer lightest = value.of({});
        int fitting = 0;
        for (const Integer& weight : weights) {
            lightest = value.kind == BagValue::Kind::sum ? lightest + weight : lightest * weight;
            if (lightest > highest) break;
            ++fitting;
        }
        most = std::min<std::int64_t>(most, n - length(weights) + fitting);
    }
    return static_cast<int>(std::min<std::int64_t>(most, n));
}

bool is_trivially_refuted(const Problem& problem, const Limits& limits) {
    const auto [width, load] = measured(limits);
    const std::vector<BagLimit> own = problem.bag_limits(limits);
    return problem.is_stranded || !width.allows(problem.size() > 0 || problem.has_covers() ? 0 : -1) ||
           !load.allows(0) ||
           std::any_of(own.begin(), own.end(), [](const BagLimit& limit) { return limit.value.of({}) > limit.most; });
}

std::optional<Decomposition> Search::decide(const Limits& limits, Budget& budget) {
    if (is_trivially_refuted(problem_, limits)) return {};
    Reduction reduction = with_free_vertices(problem_, limits);
    Flags is_searched(problem_.size(), 1);
    for (int v : reduction.shared) is_searched[v] = 0;
    const Sets parts = components(problem_.graph, is_searched);
    std::vector<int> smallest_first = numbers(parts.size());
    sort_by(smallest_first, [&](int at) { return parts.size(at); });
    PieceMaker maker(problem_);
    std::vector<Decomposition> answers;
    for (int at : smallest_first) {
        auto found = components_.find(copy_of(parts[at]));
        if (found == components_.end())
            found = components_.emplace(copy_of(parts[at]), Component{maker.by_degree(parts[at])}).first;
        auto& [piece, fractional] = found->second;
        const Decision decision{piece->problem, measured(limits), piece->problem.bag_limits(limits), fractional,
                                budget};
        auto answer = with_bitset<1, 2, 3, 4, 6, 8, 12, 16>(
            parts.size(at), [&]<class Set>(const Set&) { return search_component<Set>(decision, turn_); });
        if (!answer) return {};
        reduction.pieces.push_back(piece);
        answers.push_back(std::move(*answer));
    }
    return reduction.lift(answers);
}

}  // namespace thtw

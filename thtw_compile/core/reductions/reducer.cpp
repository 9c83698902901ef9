#include "reductions/reducer.hpp"

namespace thtw {
namespace {

constexpr double cover_steps = 100;  // a clique stays as a piece if its cover takes more to find

bool has_only_risen(const Limits& before, const Limits& after) {
    return std::equal(before.begin(), before.end(), after.begin(), after.end(), [](const auto& old, const auto& own) {
        const bool is_measured = own.first == "width" || own.first == "load";
        return old.first == own.first && (is_measured ? !(own.second < old.second) : own.second == old.second);
    });
}

Graph complete_graph(int n) {
    Sets all;
    all.push_back(numbers(n));
    return primal_graph(n, all);
}

// The splitter may give up on a large part. A clique on its border must not be left as one of its own bags, so the
// part is cut at such a clique if that has no full component in it.
void add_refined(const Graph& graph, Span part, Sets& found, Budget& budget) {
    const auto components_without = [](const Graph& own, Span removed) {
        Flags is_kept(own.size(), 1);
        for (int v : removed) is_kept[v] = 0;
        return components(own, is_kept);
    };
    const Graph inner = induced(graph, part);
    std::set<std::vector<int>> borders;
    for (Span outside : components_without(graph, part)) borders.insert(neighbourhood(graph, outside));
    budget.spend(2 * static_cast<double>(graph.total()));
    for (std::vector<int> border : borders) {
        for (int& v : border) v = place_in(part, v);
        budget.spend(static_cast<double>(inner.total()));
        std::vector<std::vector<int>> sides;
        bool has_full = false;
        for (Span side : components_without(inner, border)) {
            std::vector<int>& own = sides.emplace_back(neighbourhood(inner, side));
            has_full = has_full || own == border;
            own.insert(own.end(), side.begin(), side.end());
            sort_unique(own);
            for (int& v : own) v = part[v];
        }
        if (has_full || sides.empty()) continue;
        for (const auto& side : sides) add_refined(graph, side, found, budget);
        return;
    }
    found.push_back(part);
}

// Those of the sorted sets that lie in no other, smallest first.
std::vector<int> maximal_sets(const Sets& sets, int n) {
    std::vector<int> largest_first = numbers(sets.size()), kept;
    sort_by(largest_first, [&](int at) { return -sets.size(at); });
    std::vector<std::vector<int>> holders(n);
    for (int at : largest_first) {
        const Span set = sets[at];
        const auto& rivals = holders[*std::min_element(
            set.begin(), set.end(), [&](int u, int v) { return holders[u].size() < holders[v].size(); })];
        if (std::any_of(rivals.begin(), rivals.end(), [&](int other) { return includes(sets[other], set); })) continue;
        kept.push_back(at);
        for (int v : set) holders[v].push_back(at);
    }
    return {kept.rbegin(), kept.rend()};
}

}  // namespace

Reduction Reducer::reduce(const Limits& limits, Budget& budget) {
    Reduction reduction(problem_);
    if (problem_.has_special_condition()) {
        for (Span component : components(problem_.graph, Flags(problem_.size(), 1))) add_induced(reduction, component);
    } else {
        std::optional<Splitter> splitter = std::exchange(splitter_, {});  // an interrupted one must not be kept
        if (!problem_.has_covers()) {
            if (!splitter || !has_only_risen(limits_, limits))
                splitter.emplace(problem_.graph, SafeBags(problem_, limits));
            add_minors(reduction, *splitter, limits, budget);
        } else {
            // Without contractions, where to cut does not depend on the limits.
            if (!splitter) splitter.emplace(problem_.graph, std::nullopt).run(budget);
            add_atoms(reduction, *splitter, limits, budget);
        }
        splitter_ = std::move(splitter), limits_ = limits;
    }
    sort_by(reduction.pieces, [](const auto& piece) { return -piece->problem.size(); });
    return reduction;
}

void Reducer::add_minors(Reduction& reduction, Splitter& splitter, const Limits& limits, Budget& budget) {
    splitter.safe->raise_to(limits);
    splitter.run(budget);
    for (const Part& part : splitter.parts) reduction.pieces.push_back(maker_.with_graph(part.vertices, part.graph));
    for (const auto& clique : splitter.safe->witnesses())
        reduction.pieces.push_back(maker_.with_graph(clique, complete_graph(length(clique))));
    reduction.bags = splitter.cliques;
    reduction.bags.append(splitter.bags);
}

void Reducer::add_atoms(Reduction& reduction, const Splitter& splitter, const Limits& limits, Budget& budget) {
    for (const Part& part : splitter.parts) add_induced(reduction, part.vertices);
    const std::vector<BagLimit> bag_limits = problem_.bag_limits(limits);
    const CoverLimits own = problem_.cover_limits(limits);
    const auto [width, load] = own.measured;
    for (Span clique : splitter.cliques) {
        solver_.take(clique, budget);
        const auto is_kept = [&](const BagLimit& limit) { return limit.value.of(clique) <= limit.most; };
        const auto cover = solver_.whole_within(width.whole(), load.whole(), budget, cover_steps, own.weights);
        if (cover && std::all_of(bag_limits.begin(), bag_limits.end(), is_kept)) {
            reduction.bags.push_back(clique);
            reduction.covers.push_back(*cover);
        } else {
            add_induced(reduction, clique);
        }
    }
}

void Reducer::add_induced(Reduction& reduction, Span vertices) {
    const bool merges_twins =
        !problem_.has_special_condition() && std::ranges::all_of(problem_.model.values(), &BagValue::is_on_cover);
    std::shared_ptr<const Piece>& piece = induced_[copy_of(vertices)];
    if (!piece) piece = merges_twins ? maker_.without_twins(vertices) : maker_.induced(vertices);
    reduction.pieces.push_back(piece);
}

Reduction atoms(const Problem& problem, const Limits& limits, const std::vector<int>& ignored, Budget& budget) {
    Reduction reduction(problem);
    reduction.shared = ignored;
    std::vector<int> kept = numbers(problem.size());
    std::erase_if(kept, [is_ignored = flags(ignored, problem.size())](int v) { return is_ignored[v]; });
    const Part whole{kept, induced(problem.graph, kept)};
    Splitter splitter(whole.graph, std::nullopt);
    splitter.run(budget);
    Sets found = splitter.cliques;
    for (const Part& part : splitter.parts) add_refined(whole.graph, part.vertices, found, budget);
    PieceMaker maker(problem);
    CoverSolver solver(problem);
    for (int at : maximal_sets(found, length(kept))) {
        const std::vector<int> atom = whole.originals(copy_of(found[at]));
        if (induced(problem.graph, atom).total() < std::int64_t{length(atom)} * (length(atom) - 1)) {
            reduction.pieces.push_back(maker.by_degree(atom));
            continue;
        }
        reduction.bags.push_back(atom);
        if (!problem.has_covers()) continue;
        solver.take(atom, budget);
        reduction.covers.push_back(solver.within(problem.cover_limits(limits), budget).value());
    }
    return reduction;
}

Integer fixed_total(const Problem& problem, const Reduction& atoms, const std::string& name) {
    const Cost& cost = problem.model.costs.at(name);
    Integer sum = cost.offset;
    if (cost.kind == Cost::Kind::bag_total) {
        for (Span bag : atoms.bags) sum += cost.prices[0].of(bag);
        return sum;
    }
    for (int v = 0; v < problem.size(); ++v)
        for (int u : problem.graph[v])
            if (u < v) sum += cost.prices[0].value.pairs.at(v, u);
    return sum;
}

}  // namespace thtw

#include "heuristics/orderings.hpp"

#include "graph/diameter.hpp"
#include "heuristics/energy.hpp"

namespace thtw {
namespace {

// A table of distances is not worked out for its largest entry.
Integer cost_of(const Decomposition& tree, const Cost& cost, Budget& budget) {
    const Price& price = cost.prices.front();
    const bool is_length = cost.kind == Cost::Kind::largest && cost.prices.size() == 1 &&
                           price.value.kind == BagValue::Kind::pair_max && price.value.pairs.metric() != nullptr;
    if (!is_length) return tree.cost(cost, budget);
    std::vector<Span> own_bags;
    for (int node = 0; node < tree.bags.size(); ++node)
        for (Span bag = tree.bags[node]; !bag.empty() && tree.homes[bag[0]] == node; bag = bag.subspan(1))
            own_bags.push_back(bag);
    return price.scale * largest_distance(*price.value.pairs.metric(), own_bags, budget) + price.offset;
}

}  // namespace

std::vector<int> in_shape(const Problem& problem, std::vector<int> order, bool is_for_path) {
    const BagModel& model = problem.model;
    if (model.shape.is_path && (model.shape.is_nested || !is_for_path))
        order = postorder(order, elimination_tree(problem.graph, order).parents);
    if (!model.layers.empty()) sort_by(order, [&](int v) { return model.layers[v]; });
    return order;
}

Decomposition cover_each_bag(CoverSolver& solver, const Decomposition& tree, const std::vector<Measured>& objective,
                             bool is_greedy, Budget& budget) {
    const auto cover_of = [&](Span bag) {
        solver.take(bag, budget);
        Cover greedy = solver.greedy(preference_for(objective), budget);
        if (is_greedy) return greedy;
        Sets alone;
        alone.push_back(bag);
        return best_covers(solver, alone, {std::move(greedy)}, {objective}, budget)[0];
    };
    Decomposition each = tree.by_vertex();
    if (solver.problem().has_special_condition()) return with_special_condition(solver.problem(), each, cover_of);
    for (Span bag : each.bags) each.covers.push_back(cover_of(bag));
    return each;
}

// A set that lies in any bag lies in that of its earliest vertex.
std::vector<Cover> inherited_covers(CoverSolver& solver, const Sets& bags, const Decomposition& other,
                                    const std::vector<Measured>& objective, Budget& budget) {
    const std::vector<int> place = places(other.order, length(other.order));
    std::vector<Cover> covers;
    for (Span bag : bags) {
        const int node =
            other.homes[*std::min_element(bag.begin(), bag.end(), [&](int u, int v) { return place[u] < place[v]; })];
        std::vector<int> own = copy_of(bag), whole = copy_of(other.bags[node]);
        sort_unique(own), sort_unique(whole);
        budget.spend(20 + 4 * length(whole));
        if (includes(whole, own)) {
            covers.push_back(other.covers[node].trimmed(solver.problem(), own));
        } else {
            solver.take(bag, budget);
            covers.push_back(solver.greedy(preference_for(objective), budget));
        }
    }
    return covers;
}

Assessment assess(const Problem& problem, const Decomposition& tree, const std::vector<std::string>& names,
                  Budget& budget) {
    Assessment found{{{"width", tree.cost(problem, WIDTH)}, {"load", tree.cost(problem, LOAD)}}};
    for (Span bag : tree.bags) found.largest = std::max(found.largest, length(bag));
    budget.spend(static_cast<double>(tree.bags.total()) / 4);
    if (problem.model.costs.empty() && problem.model.bag_limits.empty()) return found;
    const Decomposition merged =
        problem.has_special_condition() ? rooted(problem.size(), tree.bags, {}, true) : Decomposition();
    const Decomposition& maximal = problem.has_special_condition() ? merged : tree;
    for (const auto& [name, cost] : problem.model.costs)
        if (std::find(names.begin(), names.end(), name) != names.end())
            found.costs[name] = cost_of(problem.model.is_on_covers(name) ? tree : maximal, cost, budget);
    if (problem.model.bag_limits.empty()) return found;
    const CoverLimits limits = problem.cover_limits({});
    for (const Cover& cover : tree.covers) found.violation += cover.is_within(problem, limits) ? 0 : 1;
    Energy energy(problem);
    for (Span bag : maximal.bags) found.violation += energy.of(bag, budget).violation;
    return found;
}

}  // namespace thtw

// The exact costs of a whole decomposition, by which the heuristics rank it.
#include "heuristics/energy.hpp"
#include "heuristics/orderings.hpp"

namespace thtw {
namespace {

// A pair is counted at the home of its earlier vertex. In a sparse table only the unusual pairs are looked at.
Integer pair_total(const PairTable& pairs, const Decomposition& tree, Budget& budget) {
    const int n = length(tree.order);
    const Graph unusual = pairs.is_sparse() ? pairs.unusual() : Graph();
    std::vector<int> holder(n, -1);
    Integer total;
    for (int node = 0; node < tree.bags.size(); ++node) {
        for (int v : tree.bags[node]) holder[v] = node;
        for (Span bag = tree.bags[node]; !bag.empty() && tree.homes[bag[0]] == node; bag = bag.subspan(1)) {
            const int v = bag[0];
            holder[v] = -1;
            const Integer usual = pairs.is_sparse() ? pairs.value(0) : 0;
            total += usual * (length(bag) - 1);
            for (int u : pairs.is_sparse() ? unusual[v] : bag)
                if (holder[u] == node) total += pairs.at(v, u) - usual;
            budget.spend(pairs.is_sparse() ? 5 + 2 * unusual.size(v) : n);
        }
    }
    return total;
}

// A row of a table that has every pair may have to be worked out.
double ticks_for(const BagValue& value, int size, int n) {
    return value.is_on_pairs() ? 1.0 * size * size + (value.pairs.is_sparse() ? 0 : n) : 3.0 * size;
}

Integer cost_of(const Cost& cost, const Decomposition& tree, Budget& budget) {
    if (cost.kind == Cost::Kind::pair_total) return cost.offset + pair_total(cost.prices[0].value.pairs, tree, budget);
    Integer found = cost.kind == Cost::Kind::largest ? cost.prices[0].of({}) : cost.offset;
    for (const Price& price : cost.prices)
        for (Span bag : tree.bags) {
            found = cost.kind == Cost::Kind::largest ? std::max(found, price.of(bag)) : found + price.of(bag);
            budget.spend(ticks_for(price.value, length(bag), length(tree.order)));
        }
    return found;
}

}  // namespace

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
            found.costs[name] = cost_of(cost, maximal, budget);
    if (problem.model.bag_limits.empty()) return found;
    Energy energy(problem);
    for (Span bag : maximal.bags) found.violation += energy.of(bag, budget).violation;
    return found;
}

}  // namespace thtw

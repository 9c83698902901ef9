#include "model/decomposition.hpp"

namespace thtw {
namespace {

// Tarjan and Yannakakis's maximum cardinality search: next comes the set with the most visited vertices.
std::vector<int> most_visited_first(int n, const Sets& sets) {
    const Sets holders = sets.transposed(n);
    std::vector<int> order, visited(sets.size());  // -1 once the set itself is
    std::vector<std::vector<int>> buckets{numbers(sets.size())};
    std::reverse(buckets[0].begin(), buckets[0].end());
    Flags is_seen(n);
    while (!buckets.empty()) {
        if (buckets.back().empty()) {
            buckets.pop_back();
            continue;
        }
        const int set = buckets.back().back();
        buckets.back().pop_back();
        if (visited[set] != length(buckets) - 1) continue;
        visited[set] = -1;
        order.push_back(set);
        for (int v : sets[set])
            for (int other : std::exchange(is_seen[v], 1) ? Span() : holders[v]) {
                if (visited[other] < 0) continue;
                if (++visited[other] >= length(buckets)) buckets.resize(visited[other] + 1);
                buckets[visited[other]].push_back(other);
            }
    }
    return order;
}

Decomposition top_down(int n, const Sets& bags, Span sequence, const std::vector<Cover>& covers, bool merges) {
    Decomposition tree;
    tree.homes.assign(n, -1);
    std::vector<int> sources, arrival(n);  // each node's bag, and when each vertex came
    for (int source : sequence) {
        int latest = -1, old = 0;
        for (int v : bags[source])
            if (tree.homes[v] >= 0) ++old, latest = std::max(latest, arrival[v]);
        if (old == bags.size(source)) continue;
        int node = latest < 0 ? -1 : tree.homes[tree.order[latest]];
        if (merges && node >= 0 && old == bags.size(sources[node])) {
            sources[node] = source;
        } else {
            tree.parents.push_back(std::exchange(node, length(sources)));
            sources.push_back(source);
        }
        for (int v : bags[source])
            if (tree.homes[v] < 0) {
                tree.homes[v] = node;
                arrival[v] = length(tree.order);
                tree.order.push_back(v);
            }
    }
    std::reverse(tree.order.begin(), tree.order.end());
    for (int source : sources) {
        tree.bags.push_back(bags[source]);
        std::sort(tree.bags.members.end() - bags.size(source), tree.bags.members.end(),
                  [&](int u, int v) { return arrival[u] > arrival[v]; });
        if (!covers.empty()) tree.covers.push_back(covers[source]);
    }
    if (length(tree.order) < n) throw std::invalid_argument("a vertex is in no bag");
    return tree;
}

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

}  // namespace

Rational Cover::cost(const Problem& problem, Measured which) const {
    if (weights.empty()) return which == WIDTH ? length(edges) : problem.load(edges);
    Rational sum;
    for (int at = 0; at < length(edges); ++at)
        if (which == WIDTH || problem.heavy[edges[at]]) sum = sum + weights[at];
    return sum;
}

bool Cover::is_within(const Problem& problem, const CoverLimits& limits) const {
    const auto is_kept = [&](const WeightLimit& limit) { return limit.value->of_cover(edges) <= limit.most; };
    return limits.measured[WIDTH].allows(cost(problem, WIDTH)) && limits.measured[LOAD].allows(cost(problem, LOAD)) &&
           std::ranges::all_of(limits.weights, is_kept);
}

Cover Cover::trimmed(const Problem& problem, Span bag) const {
    Cover kept;
    for (int at = 0; at < length(edges); ++at) {
        const Span edge = problem.edges[edges[at]];
        if (std::none_of(edge.begin(), edge.end(), [&](int v) { return contains(bag, v); })) continue;
        kept.edges.push_back(edges[at]);
        if (!weights.empty()) kept.weights.push_back(weights[at]);
    }
    return kept;
}

Cover Cover::operator+(const Cover& other) const {
    std::map<int, Rational> sums;
    for (const Cover* part : {this, &other})
        for (int at = 0; at < length(part->edges); ++at) {
            Rational& sum = sums[part->edges[at]];
            sum = std::min(sum + part->weight(at), Rational(1));
        }
    Cover both;
    for (const auto& [e, sum] : sums) {
        both.edges.push_back(e);
        if (!weights.empty() || !other.weights.empty()) both.weights.push_back(sum);
    }
    return both;
}

Decomposition Decomposition::by_vertex() const {
    Decomposition tree{order, {}, {}, std::vector<int>(order.size()), {}};
    for (int node = 0; node < length(order); ++node) {
        const int v = order[length(order) - 1 - node];
        const Span whole = bags[homes[v]], bag(std::find(whole.begin(), whole.end(), v), whole.end());
        tree.homes[v] = node;
        tree.bags.push_back(bag);
        tree.parents.push_back(bag.size() > 1 ? tree.homes[bag[1]] : -1);
        if (!covers.empty()) tree.covers.push_back(covers[homes[v]]);
    }
    return tree;
}

Rational Decomposition::cost(const Problem& problem, Measured which) const {
    if (problem.has_covers()) {
        Rational most;
        for (const Cover& cover : covers) most = std::max(most, cover.cost(problem, which));
        return most;
    }
    int most = 0;
    for (Span bag : bags) most = std::max(most, which == WIDTH ? length(bag) : problem.load(bag));
    return most - (which == WIDTH ? 1 : 0);
}

Integer Decomposition::cost(const Cost& cost, Budget& budget) const {
    if (cost.kind == Cost::Kind::pair_total) return cost.offset + pair_total(cost.prices[0].value.pairs, *this, budget);
    Integer found = cost.kind == Cost::Kind::largest ? cost.prices[0].of({}) : cost.offset;
    for (const Price& price : cost.prices)
        for (int node = 0; node < bags.size(); ++node) {
            const Integer own = price.of(bags[node], covers.empty() ? Span() : Span(covers[node].edges));
            found = cost.kind == Cost::Kind::largest ? std::max(found, own) : found + own;
            budget.spend(ticks_for(price.value, bags.size(node), length(order)));
        }
    return found;
}

bool Decomposition::is_within(const Problem& problem, const Limits& limits) const {
    for (Measured which : {WIDTH, LOAD})
        if (!measured(limits)[which].allows(cost(problem, which))) return false;
    for (const BagLimit& limit : problem.bag_limits(limits))
        for (Span bag : bags)
            if (limit.value.of(bag) > limit.most) return false;
    const CoverLimits own = problem.cover_limits(limits);
    return own.weights.empty() ||
           std::ranges::all_of(covers, [&](const Cover& cover) { return cover.is_within(problem, own); });
}

Decomposition rooted(int n, const Sets& bags, const std::vector<Cover>& covers, bool merges) {
    return top_down(n, bags, numbers(bags.size()), covers, merges);
}

Decomposition glued(int n, const Sets& bags, const std::vector<Cover>& covers) {
    return top_down(n, bags, most_visited_first(n, bags), covers, true);
}

bool is_acyclic(int n, const Sets& sets) {
    const std::vector<int> order = most_visited_first(n, sets);
    std::vector<int> step(n, -1);
    for (int at = 0; at < length(order); ++at) {
        int latest = -1;
        for (int v : sets[order[at]]) latest = std::max(latest, step[v]);
        for (int v : sets[order[at]]) {
            if (step[v] >= 0 && !contains(sets[order[latest]], v)) return false;
            if (step[v] < 0) step[v] = at;
        }
    }
    return true;
}

}  // namespace thtw

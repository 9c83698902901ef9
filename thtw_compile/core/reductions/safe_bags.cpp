#include "reductions/safe_bags.hpp"

namespace thtw {

SafeBags::SafeBags(const Problem& problem, const Limits& limits)
    : bag_limits_(problem.bag_limits(limits)),
      heavy_(measured(limits)[LOAD].allows(problem.count_heavy()) ? Flags(problem.size()) : problem.heavy) {
    Sets seen;
    for (const BagLimit& limit : bag_limits_) seen.push_back(limit.value.seen(problem.size()));
    seeing_ = seen.transposed(problem.size());
    std::map<Weights, int> numbered;
    for (int v = 0; v < problem.size(); ++v) {
        Weights weights;
        if (heavy_[v]) weights.emplace_back(-1, 1);
        for (int at : seeing_[v]) {
            const BagValue& value = bag_limits_[at].value;
            weights.emplace_back(value.is_on_pairs() ? -2 - v : at,
                                 value.is_on_pairs() ? 1 : value.weight(v));  // no other has its pairs
        }
        std::sort(weights.begin(), weights.end());
        const auto [kind, is_new] = numbered.try_emplace(weights, length(kinds_));
        if (is_new) kinds_.push_back(weights);
        kind_of_.push_back(kind->second);
    }
}

BagCosts SafeBags::costs(Span bag) const {
    int load = 0;
    std::vector<int> seeing;
    for (int v : bag) {
        load += heavy_[v];
        seeing.insert(seeing.end(), seeing_[v].begin(), seeing_[v].end());
    }
    sort_unique(seeing);
    const auto is_violated = [&](int at) { return bag_limits_[at].value.of(bag) > bag_limits_[at].most; };
    return {length(bag) - 1, load, std::any_of(seeing.begin(), seeing.end(), is_violated) ? 1 : 0};
}

bool SafeBags::allows(const BagCosts& costs) const {
    return std::equal(costs.begin(), costs.end(), most_.begin(), std::less_equal());
}

void SafeBags::raise_to(const Limits& limits) {
    for (Measured cost : {WIDTH, LOAD})
        if (const int limit = measured(limits)[cost].whole(); limit >= most_[cost]) {
            most_[cost] = limit;
            witnesses_[cost].clear();
        }
}

void SafeBags::raise_by(Span clique) {
    const BagCosts own = costs(clique);
    for (int at = 0; at < length(own); ++at)
        if (own[at] > most_[at]) most_[at] = own[at], witnesses_[at] = copy_of(clique);
}

std::vector<std::vector<int>> SafeBags::witnesses() const {
    std::vector<std::vector<int>> distinct;
    for (const auto& clique : witnesses_)
        if (!clique.empty() && std::find(distinct.begin(), distinct.end(), clique) == distinct.end())
            distinct.push_back(clique);
    return distinct;
}

bool SafeBags::may_take(int v, int x) const {
    const Weights &own = kinds_[kind_of_[v]], &other = kinds_[kind_of_[x]];
    return std::all_of(own.begin(), own.end(), [&](const auto& weight) {
        const auto at = std::lower_bound(other.begin(), other.end(), weight);
        return at != other.end() && at->first == weight.first;
    });
}

std::vector<DynamicBitset> SafeBags::takeable(Span vertices) const {
    constexpr int most_compared = 300;  // kinds
    std::map<int, DynamicBitset> of_kind, takeable_by;
    for (int at = 0; at < length(vertices); ++at)
        of_kind.try_emplace(kind_of_[vertices[at]], length(vertices)).first->second.insert(at);
    for (const auto& [kind, own] : of_kind) {
        DynamicBitset& takeable = takeable_by[kind] = own;
        if (length(of_kind) > most_compared && !kinds_[kind].empty()) continue;
        for (const auto& [other_kind, others] : of_kind)
            if (may_take(vertices[own.lowest()], vertices[others.lowest()])) takeable |= others;
    }
    std::vector<DynamicBitset> rows;
    for (int v : vertices) rows.push_back(takeable_by[kind_of_[v]]);
    return rows;
}

}  // namespace thtw

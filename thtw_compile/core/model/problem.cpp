#include "model/problem.hpp"

namespace thtw {

MeasuredLimits measured(const Limits& limits) {
    const auto limit = [&](const char* name) { return limits.contains(name) ? limits.at(name) : Limit{}; };
    return {limit("width"), limit("load")};
}

void CoverLimits::add(const Cost& cost, const Integer& most) {
    for (const Price& price : cost.prices)
        if (price.value.is_on_cover()) weights.push_back({&price.value, (most - price.offset) / price.scale});
}

Problem::Problem(Measure measure, int n, const Sets& edges, Span heavy, const Sets& groups, Span banned, BagModel model)
    : measure(measure),
      graph(primal_graph(n, edges)),
      heavy(flags(heavy, has_covers() ? edges.size() : n)),
      model(std::move(model)) {
    if (groups.size() > 0) graph = with_cliques(graph, groups);
    if (!has_covers()) return;
    Flags is_banned = flags(banned, edges.size());
    for (Span own : edges.transposed(n))
        if (std::all_of(own.begin(), own.end(), [&](int e) { return is_banned[e]; })) {
            if (own.empty()) throw std::invalid_argument("a vertex is in no edge, so no bag that holds it has a cover");
            is_stranded = true;
            is_banned[own[0]] = 0;
        }
    for (int e = 0; e < edges.size(); ++e) this->edges.push_back(is_banned[e] ? Span() : edges[e]);
    incidence = this->edges.transposed(n);
}

std::vector<BagLimit> Problem::bag_limits(const Limits& limits) const {
    std::vector<BagLimit> all = model.bag_limits;
    for (const auto& [name, cost] : model.costs)
        if (cost.kind == Cost::Kind::largest && limits.contains(name))
            for (const Price& price : cost.prices)
                all.push_back({price.value, (limits.at(name).floor() - price.offset) / price.scale});
    return all;
}

CoverLimits Problem::cover_limits(const Limits& limits) const {
    CoverLimits all(measured(limits));
    for (const BagLimit& limit : model.bag_limits)
        if (limit.value.is_on_cover()) all.weights.push_back({&limit.value, limit.most});
    for (const auto& [name, cost] : model.costs)
        if (cost.kind == Cost::Kind::largest && limits.contains(name)) all.add(cost, limits.at(name).floor());
    return all;
}

std::vector<const BagValue*> Problem::edge_weights() const {
    std::vector<const BagValue*> values = model.values();
    std::erase_if(values, [](const BagValue* value) { return !value->is_on_cover(); });
    return values;
}

}  // namespace thtw

#include "covers/weights.hpp"

#include <cmath>

namespace thtw {

CoverWeights::CoverWeights(const Traces& traces, std::vector<WeightLimit> limits)
    : traces_(traces), limits_(std::move(limits)) {
    if (limits_.empty()) return;
    is_usable_.assign(traces.size(), 1);
    slack_ = room_with_ = std::vector<double>(traces.size());
    for (const auto& [value, most] : limits_) {
        std::vector<double>& shares = shares_.emplace_back(traces.size());
        const double whole = logarithm(most);
        for (int at = 0; at < traces.size(); ++at) {
            const Integer& weight = value->by_edge[traces.edges[at]];
            if (weight > most) is_usable_[at] = 0;
            if (weight > most || weight == value->of({})) continue;
            shares[at] = value->kind == BagValue::Kind::product ? logarithm(weight) / whole
                                                                : std::exp(logarithm(weight) - whole);
        }
    }
    for (const std::vector<double>& shares : shares_) {
        std::vector<double>& cheapest = cheapest_.emplace_back(traces.vertices(), infinity);
        for (int v = 0; v < traces.vertices(); ++v)
            for (int at : traces.holders[v])
                if (is_usable(at)) cheapest[v] = std::min(cheapest[v], shares[at]);
    }
}

bool CoverWeights::allows(Span taken) const {
    for (int limit = 0; limit < size(); ++limit) {
        const double left = room(limit, taken);
        if (left < 0 || !std::all_of(taken.begin(), taken.end(), [&](int at) { return is_usable(at); })) return false;
        if (left > 1e-5 && limits_[limit].most > 1) continue;
        std::vector<int> edges;
        for (int at : taken) edges.push_back(traces_.edges[at]);
        if (limits_[limit].value->of_cover(edges) > limits_[limit].most) return false;
    }
    return true;
}

double CoverWeights::room(int limit, Span taken) const {
    double left = 1 + 1e-6;
    for (int at : taken) left -= shares_[limit][at];
    return left;
}

// A solution of the dual of the linear program. Each vertex first pays its part of the trace that is cheapest by the
// vertex, and then all that its traces can still bear.
bool CoverWeights::may_fit(Span taken, Span vertices, Span gains) {
    for (int limit = 0; limit < size(); ++limit) {
        const std::vector<double>& shares = shares_[limit];
        double left = room(limit, taken);
        for (int v : vertices)
            for (int at : traces_.holders[v]) slack_[at] = shares[at];
        for (bool is_first : {true, false})
            for (int v : vertices) {
                double price = infinity;
                for (int at : traces_.holders[v])
                    if (gains[at] > 0) price = std::min(price, is_first ? shares[at] / gains[at] : slack_[at]);
                if ((left -= price) < 0) return false;
                for (int at : traces_.holders[v]) slack_[at] -= price;
            }
        for (int v : vertices)
            for (int at : traces_.holders[v])
                room_with_[at] = std::min(limit == 0 ? infinity : room_with_[at], left - slack_[at]);
    }
    return true;
}

}  // namespace thtw

#include "heuristics/sweeps.hpp"

namespace thtw {

std::vector<double> Sweeps::coordinate(double scale, Budget& budget) {
    const int n = graph_.size();
    const bool is_first = landmarks_.empty();
    if (is_first) {
        components_ = components(graph_, Flags(n, 1));
        nearest_.resize(n);
        nearest_[random_.below(n)] = 1;
        nearest_ = from_farthest(budget);
    }
    for (int more = 0; more < 3 && length(landmarks_) < 6; ++more) {
        const std::vector<int>& own = landmarks_.emplace_back(from_farthest(budget));
        for (int v = 0; v < n; ++v) nearest_[v] = length(landmarks_) == 1 ? own[v] : std::min(nearest_[v], own[v]);
    }
    std::vector<int> ends = numbers(length(landmarks_));
    if (!is_first) random_.shuffle(ends);
    // Towards one, so that the front may branch; or from one to the other, with each front from its one end; or
    // smoothed.
    constexpr std::array<std::array<double, 2>, 3> mixes{{{-1, 1e-3}, {0.5001, -0.4999}, {0.5, -0.5}}};
    const int way = is_first ? 0 : random_.below(3);
    std::vector<double> values(n);
    for (int v = 0; v < n; ++v)
        values[v] = scale * (mixes[way][0] * landmarks_[ends[0]][v] + mixes[way][1] * landmarks_[ends[2]][v]);
    const double rounds = std::min(std::array{4.0, 20.0, 100.0}[random_.below(3)], budget.left() / ticks_a_pass() / 4);
    for (int round = 0; way == 2 && round + 1 <= rounds; ++round) {
        for (int at = 0; at < n; ++at) {
            const int v = round % 2 == 1 ? at : n - 1 - at;
            for (int u : graph_[v]) values[v] += values[u];
            values[v] /= 1 + graph_.size(v);
        }
        budget.spend(ticks_a_pass());
    }
    budget.spend(ticks_a_pass());
    return values;
}

// In each component, from the vertex that is farthest from the landmarks.
std::vector<int> Sweeps::from_farthest(Budget& budget) const {
    std::vector<int> sources;
    for (Span part : components_)
        sources.push_back(
            *std::max_element(part.begin(), part.end(), [&](int u, int v) { return nearest_[u] < nearest_[v]; }));
    budget.spend(2 * ticks_a_pass());
    return distances(graph_, sources);
}

}  // namespace thtw

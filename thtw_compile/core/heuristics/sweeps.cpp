#include "heuristics/sweeps.hpp"

#include <cmath>

namespace thtw {
namespace {

class LevelCutter {
  public:
    LevelCutter(const Graph& graph, double balance, std::uint64_t seed, Budget& budget)
        : graph_(graph), balance_(balance), random_(seed), budget_(budget), levels_(graph.size(), unseen) {}

    std::vector<int> run() {
        std::vector<int> order, waiting = numbers(graph_.size());  // a vertex of each component, and more
        while (!waiting.empty() && !budget_.is_spent()) {
            const int start = waiting.back();
            waiting.pop_back();
            if (levels_[start] == gone) continue;
            for (int v : best_level(start)) {
                levels_[v] = gone;
                order.push_back(v);
                waiting.insert(waiting.end(), graph_[v].begin(), graph_[v].end());
            }
        }
        return waiting.empty() ? std::vector(order.rbegin(), order.rend()) : std::vector<int>();
    }

  private:
    static constexpr int unseen = -1, gone = -2;

    std::vector<int> best_level(int start) {
        std::vector<int> best{start};
        double least = infinity;
        for (int turn = 0; turn < 3; ++turn) {
            search(start);
            const int n = length(queue_);
            for (int begin = 1, end = 1; begin < n; begin = end) {
                int size = 0;
                for (; end < n && levels_[queue_[end]] == levels_[queue_[begin]]; ++end) size += leads_on_[end];
                const double score = end == n ? infinity : size / std::pow(1.0 * (end - size) * (n - end), balance_);
                if (score >= least) continue;
                least = score;
                best.clear();
                for (int at = begin; at < end; ++at)
                    if (leads_on_[at]) best.push_back(queue_[at]);
            }
            for (int v : queue_) levels_[v] = unseen;
            start = turn == 1 && least < infinity ? best[random_.below(length(best))] : queue_.back();
            if (turn == 1) search(start), start = queue_.back();
            for (int v : queue_) levels_[v] = unseen;
        }
        return best;
    }

    void search(int start) {
        queue_.assign(1, start), leads_on_.clear();
        levels_[start] = 0;
        double steps = 10;
        for (int at = 0; at < length(queue_); ++at) {
            const int v = queue_[at], next = levels_[v] + 1;
            bool leads_on = false;
            for (int u : graph_[v]) {
                if (levels_[u] == unseen) levels_[u] = next, queue_.push_back(u);
                leads_on |= levels_[u] == next;
            }
            leads_on_.push_back(leads_on);
            steps += 2 + graph_.size(v);
        }
        budget_.spend(steps / 3);
    }

    const Graph& graph_;
    double balance_;
    Random random_;
    Budget& budget_;
    std::vector<int> levels_, queue_;
    Flags leads_on_;  // beside the queue: has it a neighbour in the next level?
};

}  // namespace

std::vector<int> dissected_by_levels(const Graph& graph, double balance, std::uint64_t seed, Budget& budget) {
    return LevelCutter(graph, balance, seed, budget).run();
}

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

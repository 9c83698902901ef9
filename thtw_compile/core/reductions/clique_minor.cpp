#include "reductions/clique_minor.hpp"

#include <map>

#include "graph/graph.hpp"

namespace thtw {
namespace {

using Set = DynamicBitset;

// Disjoint connected sets, one grown from each end.
class BranchSets {
  public:
    BranchSets(const std::vector<Set>& adjacent, const std::vector<Pair>& pairs, Set side,
               const std::vector<Set>& takeable, Budget& budget)
        : adjacent_(adjacent), takeable_(takeable), budget_(budget), free_(std::move(side)), unjoined_(length(pairs)) {
        for (auto [u, v] : pairs) ends_[u].wanted.push_back(v), ends_[v].wanted.push_back(u);
        for (auto& [v, end] : ends_) end.reach = adjacent[v];
        budget.spend(8 * length(pairs));
    }

    int unjoined() const { return unjoined_; }

    bool join(int u, int v) {
        if (std::count(ends_[u].wanted.begin(), ends_[u].wanted.end(), v) == 0) return true;
        if (takeable_[u].size() < takeable_[v].size()) std::swap(u, v);
        Set path = shortest_path(u, v, free_ & takeable_[u]);
        if (path.empty() && takeable_[u] != takeable_[v]) path = shortest_path(u, v, free_ & takeable_[v]);
        if (path.empty()) return false;
        const auto merit = [&](int end) {
            return std::tuple(path.is_subset_of(takeable_[end]), met(end, path).size(), ends_[end].wanted.size());
        };
        const int taker = merit(u) >= merit(v) ? u : v;
        free_ -= path;
        ends_[taker].reach |= reach(adjacent_, path);
        for (int other : met(taker, path)) {
            std::erase(ends_[taker].wanted, other);
            std::erase(ends_[other].wanted, taker);
            --unjoined_;
        }
        return true;
    }

  private:
    struct End {
        std::vector<int> wanted;  // the ends that its set must yet meet
        Set reach;                // the neighbours of its set
    };

    std::vector<int> met(int end, const Set& path) {
        std::vector<int> others = ends_[end].wanted;
        std::erase_if(others, [&](int other) { return !ends_[other].reach.intersects(path); });
        return others;
    }

    // Its inner vertices, or none.
    Set shortest_path(int u, int v, Set allowed) {
        budget_.spend(80);
        Set path(length(adjacent_)), goal = ends_[v].reach & allowed;
        std::vector<Set> layers{ends_[u].reach & allowed};
        while (!layers.back().intersects(goal)) {
            if (layers.back().empty() || goal.empty()) return path;
            allowed -= layers.back();
            budget_.spend(4 * layers.back().size());
            layers.push_back(reach(adjacent_, layers.back()) & allowed);
        }
        for (; !layers.empty(); layers.pop_back()) {
            const int step = (layers.back() &= goal).highest();
            path.insert(step);
            goal = adjacent_[step];
        }
        return path;
    }

    const std::vector<Set>&adjacent_, &takeable_;
    Budget& budget_;
    Set free_;
    int unjoined_;
    std::map<int, End> ends_;
};

}  // namespace

bool has_rooted_minor(const std::vector<Set>& adjacent, std::vector<Pair> pairs, const Set& side,
                      const std::vector<Set>& takeable, Budget& budget) {
    constexpr int attempts = 6;
    const auto room = [&](int v) { return adjacent[v].size_within(side); };
    if (std::any_of(pairs.begin(), pairs.end(),
                    [&](Pair pair) { return room(pair.first) == 0 || room(pair.second) == 0; }))
        return false;
    // The hardest pairs go first, and then the one at which the last attempt was stuck.
    sort_by(pairs, [&](Pair pair) {
        const auto [u, v] = pair;
        return std::pair(side.is_subset_of(takeable[u]) || side.is_subset_of(takeable[v]), room(u) + room(v));
    });
    for (int attempt = 0; attempt < attempts && !budget.is_spent(); ++attempt) {
        BranchSets sets(adjacent, pairs, side, takeable, budget);
        const auto stuck =
            std::find_if(pairs.begin(), pairs.end(), [&](Pair pair) { return !sets.join(pair.first, pair.second); });
        if (stuck == pairs.end()) return true;
        if (stuck == pairs.begin() || 2 * sets.unjoined() > length(pairs) + 2) break;
        std::rotate(pairs.begin(), stuck, stuck + 1);
    }
    return false;
}

}  // namespace thtw

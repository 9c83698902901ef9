// As for the diameter (Takes and Kosters), a search from a landmark bounds every distance from both sides. What a few
// landmarks leave open is searched from 64 sources at once, one for each bit of a word.
#include "graph/diameter.hpp"

namespace thtw {
namespace {

constexpr int batch = 64;

struct Pair {
    int source, target, most;
};

int count_sources(const std::vector<Pair>& pairs) {
    int count = 0;
    for (int at = 0; at < length(pairs); ++at) count += at == 0 || pairs[at].source != pairs[at - 1].source;
    return count;
}

// In turns, the most frequent target, and an end of the pair that may be farthest.
int landmark(const std::vector<Pair>& pairs, int n, int turn) {
    if (turn % 2 == 1) return std::ranges::max(pairs, {}, &Pair::most).source;
    std::vector<int> counts(n);
    for (const Pair& pair : pairs) ++counts[pair.target];
    return static_cast<int>(std::ranges::max_element(counts) - counts.begin());
}

int farthest(const Graph& graph, std::span<const Pair> pairs, Budget& budget) {
    using Reached = std::vector<std::pair<int, std::uint64_t>>;  // vertices, each by some of the sources
    Reached level, wanted;
    std::vector<std::uint64_t> seen(graph.size()), news(graph.size());
    for (const auto& [source, target, most] : pairs) {
        if (seen[source] == 0)
            seen[source] = std::uint64_t{1} << level.size(), level.emplace_back(source, seen[source]);
        wanted.emplace_back(target, seen[source]);
    }
    for (int distance = 0; !level.empty(); ++distance) {
        std::erase_if(wanted, [&](const auto& each) { return (seen[each.first] & each.second) != 0; });
        if (wanted.empty()) return distance;
        std::int64_t steps = length(wanted) + (distance == 0 ? graph.size() / 4 : 0);
        for (const auto& [v, sources] : std::exchange(level, {})) {
            for (int u : graph[v]) {
                if (news[u] == 0 && (sources & ~seen[u]) != 0) level.emplace_back(u, 0);
                news[u] |= sources & ~seen[u];
            }
            steps += 1 + graph.size(v);
        }
        for (auto& [v, sources] : level) seen[v] |= sources = std::exchange(news[v], 0);
        budget.spend(static_cast<double>(steps) / 2);
    }
    return graph.size();
}

}  // namespace

int largest_distance(const Graph& graph, const std::vector<Span>& sets, Budget& budget) {
    std::vector<Pair> pairs;
    for (Span set : sets)
        for (int target : set.subspan(1)) pairs.push_back({set[0], target, graph.size()});
    int largest = 0;
    std::vector<int> open{count_sources(pairs)};
    for (int turn = 0; open.back() > batch && (turn < 6 || open[turn - 3] > 1.05 * open.back() + batch); ++turn) {
        const std::vector<int> distance = distances(graph, landmark(pairs, graph.size(), turn));
        for (auto& [source, target, most] : pairs) {
            largest = std::max(largest, std::abs(distance[source] - distance[target]));
            most = std::min(most, distance[source] + distance[target]);
        }
        budget.spend(static_cast<double>(graph.size() + graph.total()) / 2 + length(pairs));
        std::erase_if(pairs, [&](const Pair& pair) { return pair.most <= largest; });
        open.push_back(count_sources(pairs));
    }
    for (int at = 0; at < length(pairs);) {
        std::vector<Pair> some;
        for (int sources = 0; at < length(pairs); ++at) {
            if (pairs[at].most <= largest) continue;
            if ((some.empty() || some.back().source != pairs[at].source) && ++sources > batch) break;
            some.push_back(pairs[at]);
        }
        if (!some.empty()) largest = std::max(largest, farthest(graph, some, budget));
    }
    return largest;
}

}  // namespace thtw

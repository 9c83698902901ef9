// A largest clique, by branch and bound with a greedy colouring.
#include "bounds/bounds.hpp"

namespace thtw {
namespace {

using Set = DynamicBitset;
using Score = std::pair<int, int>;  // size, and heavy vertices

struct CliqueSearch {
    std::vector<Set> adjacent;
    Set heavy;
    Score score;  // to beat
    Budget& budget;
    std::optional<Set> best{};

    // A clique meets each class of a colouring at most once.
    Score colours(Set uncoloured) const {
        Score count;
        for (Set free; !uncoloured.empty(); ++count.first) {
            bool has_heavy = false;
            free = uncoloured;
            for (int v = free.highest(); v >= 0; v = free.highest()) {
                has_heavy = has_heavy || heavy.contains(v);
                uncoloured.erase(v);
                (free -= adjacent[v]).erase(v);
            }
            count.second += has_heavy ? 1 : 0;
        }
        return count;
    }

    void extend(const Set& clique, Set candidates) {
        while (!budget.is_spent()) {
            budget.spend(4 * candidates.size() + 4);
            const Score more = colours(candidates),
                        bound{clique.size() + more.first, clique.size_within(heavy) + more.second};
            if (bound <= score) return;
            if (more.first == candidates.size()) {  // a greedy colouring needs that many only for a clique
                score = bound, best = clique | candidates;
                return;
            }
            const int v = candidates.highest();
            extend(clique.with(v), candidates & adjacent[v]);
            candidates.erase(v);
        }
    }
};

}  // namespace

std::vector<int> large_clique(const Problem& problem, Budget& budget) {
    const Graph& graph = problem.graph;
    const auto is_heavy = [&](int v) { return !problem.has_covers() && problem.heavy[v]; };
    std::vector<int> best, ranked = numbers(graph.size());
    for (Span edge : problem.edges)
        if (edge.size() > best.size()) best = copy_of(edge);
    sort_by(ranked, [&](int v) { return -graph.size(v); });
    const std::vector<int> rank = places(ranked, graph.size());
    Score score{length(best), 0};
    Budget share = budget.extra(1e6);
    // Each clique is sought from its vertex of least degree, among the few neighbours that rank higher.
    for (int v : ranked) {
        if (share.is_spent() || graph.size(v) + 1 < score.first) break;
        std::vector<int> local = copy_of(graph[v]);
        std::erase_if(local, [&](int u) { return rank[u] > rank[v]; });
        if (length(local) + 1 < score.first) continue;
        sort_by(local, [&](int u) { return -rank[u]; });
        const int n = length(local), own = is_heavy(v) ? 1 : 0;
        share.spend(4 + n * (4.0 + n));
        CliqueSearch search{
            adjacency_matrix<Set>(induced(graph, local)), Set(n), {score.first - 1, score.second - own}, share};
        for (int at = 0; at < n; ++at)
            if (is_heavy(local[at])) search.heavy.insert(at);
        search.extend(Set(n), Set::full(n));
        if (!search.best) continue;
        best = {v}, score = {search.score.first + 1, search.score.second + own};
        for (int at : *search.best) best.push_back(local[at]);
    }
    for (int v : ranked)
        if (std::all_of(best.begin(), best.end(), [&](int u) { return contains(graph[v], u); })) best.push_back(v);
    return best;
}

}  // namespace thtw

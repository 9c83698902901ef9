// Annealing on a branch decomposition of a window: a binary tree whose leaves are cliques that hold all its edges.
// A node's separator is the vertices that occur both below it and elsewhere, and its bag is its children's separators.
// These bags are a tree decomposition, and the best of them is optimal for any cost that a bag's subsets don't exceed.
// A move regroups three subtrees, from ((a, b), c) to ((a, c), b). It shifts a whole part of the graph at once, which
// rotations of single vertices take very long to do. Tensor networks are ordered so (Kalachev, Panteleev and Yung).
#include "heuristics/annealing.hpp"

namespace thtw {
namespace {

// Few cliques that hold all edges at the first `inner` vertices. Each takes the vertex that brings the most new edges.
Sets clique_cover(const Graph& graph, int inner, Budget& budget) {
    Sets cliques;
    Flags is_covered(graph.total());
    const auto arc = [&](int u, int v) { return graph.first[u] + place_in(graph[u], v); };
    std::vector<std::pair<int, int>> candidates;  // with their gains
    const auto grow = [&](int v, int u) {
        std::vector<int> clique{v};
        candidates.clear();
        for (int at = 0; at < graph.size(v); ++at)
            candidates.emplace_back(graph[v][at], !is_covered[graph.first[v] + at]);
        while (u >= 0) {
            budget.spend(4 + 2 * (length(clique) + length(candidates)));
            for (int other : clique) is_covered[arc(u, other)] = is_covered[arc(other, u)] = 1;
            clique.push_back(u);
            std::erase_if(candidates, [&](const auto& candidate) { return !contains(graph[u], candidate.first); });
            int best = -1, most = 0;
            for (auto& [candidate, gain] : candidates)
                if ((gain += !is_covered[arc(u, candidate)]) > most) best = candidate, most = gain;
            u = best;
        }
        cliques.push_back(clique);
    };
    for (int v = 0; v < inner && !budget.is_spent(); ++v)
        for (int u : graph[v])
            if (!is_covered[arc(v, u)]) graph.size(u) < graph.size(v) ? grow(u, v) : grow(v, u);
    return cliques;
}

// The leaves are the first nodes. Separators are lists: most are far smaller than the window.
class Regrouper {
  public:
    Regrouper(const Window& window, Sets leaves, Energy& energy, const Schedule& schedule, std::uint64_t seed,
              Budget& budget)
        : window_(window),
          leaves_(std::move(leaves)),
          energy_(energy),
          budget_(budget),
          annealing_(schedule, seed, energy.kind() != Cost::Kind::largest),
          children_(leaves_.size()),
          parents_(2 * leaves_.size() - 1, -1),
          separators_(parents_.size()),
          stamps_(window.vertices.size()),
          low_(stamps_.size() + 1),
          high_(low_) {
        // As in bucket elimination: all that waits for a vertex is joined, and then waits for its parent.
        std::vector<int> waiting(window.inner, -1);
        for (int leaf = leaves_.size() - 1; leaf >= 0; --leaf)
            join(waiting[*std::min_element(leaves_[leaf].begin(), leaves_[leaf].end())], leaf);
        for (int v = 0; v + 1 < window.inner; ++v)
            if (waiting[v] >= 0) join(waiting[window.parents[v]], waiting[v]);
        root_ = waiting.back();
        for (int v : window.vertices) heavy_.push_back(energy.needs_load() && energy.problem().heavy[v]);
    }

    std::vector<int> anneal() {
        find_separators();
        for (int node = leaves_.size(); node < length(parents_); ++node) {
            if (budget_.is_spent()) return {};
            const Span bag = united(children_[node][0], children_[node][1], low_);
            annealing_.scores.push_back(score(bag, length(separators_[node])));
            budget_.spend(20 + length(bag));
        }
        std::vector<std::array<int, 2>> best;
        int node = leaves_.size();
        const auto move = [&] {
            if (++node == length(parents_)) node = leaves_.size();
            return node != root_ && regroup(node, parents_[node]);
        };
        if (!annealing_.run(budget_, move, [&] { best = children_; })) return {};
        children_ = std::move(best);
        return find_separators();
    }

  private:
    void join(int& tree, int other) {
        if (tree < 0) {
            tree = other;
            return;
        }
        parents_[tree] = parents_[other] = length(children_);
        children_.push_back({tree, other});
        tree = parents_[other];
    }

    // Gives the order in which the inner vertices leave them. In preorder each subtree is a run.
    std::vector<int> find_separators() {
        std::vector<int> preorder, stack{root_}, first(stamps_.size(), no_limit), last(stamps_.size()), order;
        while (!stack.empty()) {
            const int node = stack.back(), at = length(preorder);
            stack.pop_back();
            preorder.push_back(node);
            if (node >= leaves_.size()) stack.insert(stack.end(), children_[node].begin(), children_[node].end());
            for (int v : node < leaves_.size() ? leaves_[node] : Span())
                first[v] = std::min(first[v], at), last[v] = at;
        }
        std::vector<int> ends(parents_.size());
        for (int at = length(preorder) - 1; at >= 0; --at) {
            const int node = preorder[at];
            const auto [one, other] = children_[node];
            const bool is_leaf = node < leaves_.size();
            ends[node] = is_leaf ? at : ends[one];
            separators_[node].clear();
            for (int v : is_leaf ? leaves_[node] : united(one, other, low_)) {
                const bool stays = v >= window_.inner || first[v] < at || last[v] > ends[node];
                stays ? separators_[node].push_back(v) : order.push_back(window_.vertices[v]);
            }
        }
        return order;
    }

    bool regroup(int lower, int upper) {
        const int side = static_cast<int>(annealing_.random.next() & 1);
        int &rises = children_[lower][side], &sinks = children_[upper][children_[upper][0] == lower];
        const Span low = united(children_[lower][1 - side], sinks, low_), high = united(rises, upper, high_);
        // The two bags share just the lower node's separator.
        int shared = 0;
        for (int v : low) {
            shared_[shared] = v;
            shared += stamps_[v] == clock_;
        }
        annealing_.ticks += 4 + (length(low) + length(high)) / 6.0;
        const int leaves = leaves_.size();
        if (!annealing_.accepts(lower - leaves, upper - leaves, score(low, shared),
                                score(high, length(separators_[upper]))))
            return false;
        separators_[lower].assign(shared_.begin(), shared_.begin() + shared);
        std::swap(rises, sinks);
        parents_[rises] = lower, parents_[sinks] = upper;
        return true;
    }

    // Two separators together. It stamps their vertices.
    Span united(int one, int other, std::vector<int>& room) {
        const std::int64_t now = ++clock_;
        int size = 0;
        for (int v : separators_[one]) stamps_[v] = now, room[size++] = v;
        for (int v : separators_[other]) {
            room[size] = v;
            size += std::exchange(stamps_[v], now) != now;
        }
        return Span(room).first(size);
    }

    // Totals are only guessed at: all pairs count alike, and a bag counts if some vertex goes there.
    Score score(Span bag, int separator) {
        Score own;
        if (energy_.needs_bags()) {
            bag_.clear();
            for (int v : bag) bag_.push_back(window_.vertices[v]);
            own = energy_.of(bag_, budget_);
        } else {
            int load = 0;
            for (int v : energy_.needs_load() ? bag : Span()) load += heavy_[v];
            own = energy_.of_counts(length(bag), load);
        }
        if (length(bag) == separator && energy_.kind() != Cost::Kind::largest) own.miss = 0;
        return energy_.with_pairs(own, (length(bag) - separator) * (length(bag) + separator - 1.0) / 2);
    }

    const Window& window_;
    Sets leaves_;
    Energy& energy_;
    Budget& budget_;
    Annealing annealing_;
    std::vector<std::array<int, 2>> children_;
    std::vector<int> parents_;
    std::vector<std::vector<int>> separators_;
    std::vector<std::int64_t> stamps_;
    std::vector<int> low_, high_, shared_ = low_, bag_;
    Flags heavy_;
    std::int64_t clock_ = 0;
    int root_ = 0;
};

}  // namespace

std::vector<int> regrouped(const Window& window, Energy& energy, const Schedule& schedule, std::uint64_t seed,
                           Budget& budget) {
    Sets leaves = window.attached;
    leaves.append(clique_cover(induced(energy.problem().graph, window.vertices), window.inner, budget));
    if (leaves.size() < 3 || budget.is_spent()) return {};
    return Regrouper(window, std::move(leaves), energy, schedule, seed, budget).anneal();
}

}  // namespace thtw

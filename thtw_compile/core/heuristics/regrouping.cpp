// Annealing on a branch decomposition of a window: a binary tree whose leaves are cliques that hold all its edges.
// A node's separator is the vertices that occur both below it and elsewhere, and its bag is its children's separators.
// These bags are a tree decomposition, and the best of them is optimal for any cost that a bag's subsets don't exceed.
// A move regroups three subtrees, from ((a, b), c) to ((a, c), b). It shifts a whole part of the graph at once, which
// rotations of single vertices take very long to do. Tensor networks are ordered so (Kalachev, Panteleev and Yung).
#include "heuristics/annealing.hpp"

namespace thtw {
namespace {

// The given cliques and a few more, which hold all edges at the first `inner` vertices. A new one always takes the
// vertex that brings the most new edges.
Sets clique_cover(const Graph& graph, int inner, Sets cliques, Budget& budget) {
    Flags is_covered(graph.total());
    std::vector<int> holder(graph.size(), -1);
    for (int at = 0; at < cliques.size(); ++at) {
        for (int v : cliques[at]) holder[v] = at;
        for (int v : cliques[at]) {
            for (std::int64_t i = graph.first[v]; i < graph.first[v + 1]; ++i)
                is_covered[i] |= holder[graph.members[i]] == at;
            budget.spend(1 + graph.size(v) / 4.0);
        }
    }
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
        sort_unique(clique);
        cliques.push_back(clique);
    };
    for (int v = 0; v < inner && !budget.is_spent(); ++v)
        for (int u : graph[v])
            if (!is_covered[arc(v, u)]) graph.size(u) < graph.size(v) ? grow(u, v) : grow(v, u);
    return cliques;
}

// A set as the words of its bit set that are not 0. Most separators are small, and large ones lie in few subtrees.
using Words = std::vector<std::pair<int, std::uint64_t>>;

// Room for the union of two such sets.
struct Union {
    explicit Union(int range) : bits(range / 64 + 1), places(bits.size() + 1) {}

    void assign(const Words& one, const Words& other) {
        for (int at : used()) bits[at] = 0;
        int own_words = 0, own_size = 0;
        for (const Words* set : {&one, &other})
            for (const auto& [at, word] : *set) {
                places[own_words] = at;
                own_words += bits[at] == 0;
                own_size += std::popcount(word & ~bits[at]);
                bits[at] |= word;
            }
        words = own_words, size = own_size;
    }

    Span used() const { return Span(places).first(words); }

    template <class Visit>
    void for_each(Visit visit) const {
        for (int at : used())
            for (std::uint64_t word = bits[at]; word != 0; word &= word - 1) visit(64 * at + std::countr_zero(word));
    }

    std::vector<std::uint64_t> bits;
    std::vector<int> places;
    int words = 0, size = 0;
};

// The members of one word must come in a row.
void insert(Words& set, int v) {
    if (set.empty() || set.back().first != v / 64) set.emplace_back(v / 64, 0);
    set.back().second |= std::uint64_t{1} << v % 64;
}

// The leaves are the first nodes.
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
          sizes_(parents_.size()),
          low_(length(window.vertices)),
          high_(low_),
          heavy_(low_.bits) {
        // As in bucket elimination: all that waits for a vertex is joined, and then waits for its parent.
        std::vector<int> waiting(window.inner, -1);
        for (int leaf = leaves_.size() - 1; leaf >= 0; --leaf) join(waiting[leaves_[leaf][0]], leaf);
        for (int v = 0; v + 1 < window.inner; ++v)
            if (waiting[v] >= 0) join(waiting[window.parents[v]], waiting[v]);
        root_ = waiting.back();
        for (int v = 0; v < length(window.vertices) && energy.needs_load(); ++v)
            heavy_[v / 64] |= std::uint64_t{energy.problem().heavy[window.vertices[v]]} << v % 64;
    }

    std::vector<int> anneal() {
        find_separators();
        for (int node = leaves_.size(); node < length(parents_); ++node) {
            if (budget_.is_spent()) return {};
            low_.assign(separators_[children_[node][0]], separators_[children_[node][1]]);
            annealing_.scores.push_back(score(low_, sizes_[node]));
            budget_.spend(20 + low_.size);
        }
        std::vector<std::array<int, 2>> best = children_;
        int node = leaves_.size();
        const auto move = [&] {
            if (++node == length(parents_)) node = leaves_.size();
            return node != root_ && regroup(node, parents_[node]);
        };
        // Even without a gain its order may be better, since its bags only lie inside the given ones.
        if (leaves_.size() > 2) annealing_.run(budget_, move, [&] { best = children_; });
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
        std::vector<int> preorder, stack{root_}, first(window_.vertices.size(), no_limit), last(first.size()), order;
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
            separators_[node].clear(), sizes_[node] = 0;
            const auto visit = [&](int v) {
                if (v < window_.inner && first[v] >= at && last[v] <= ends[node])
                    return order.push_back(window_.vertices[v]);
                insert(separators_[node], v), ++sizes_[node];
            };
            if (is_leaf) {
                for (int v : leaves_[node]) visit(v);
            } else {
                low_.assign(separators_[one], separators_[other]);
                low_.for_each(visit);
            }
        }
        return order;
    }

    bool regroup(int lower, int upper) {
        const int side = static_cast<int>(annealing_.random.next() & 1);
        int &rises = children_[lower][side], &sinks = children_[upper][children_[upper][0] == lower];
        low_.assign(separators_[children_[lower][1 - side]], separators_[sinks]);
        high_.assign(separators_[rises], separators_[upper]);
        int shared = 0;  // the two bags share just the lower node's separator
        for (int at : low_.used()) shared += std::popcount(low_.bits[at] & high_.bits[at]);
        annealing_.ticks += 5 + (low_.words + high_.words) / 2.0;
        const int leaves = leaves_.size();
        if (!annealing_.accepts(lower - leaves, upper - leaves, score(low_, shared), score(high_, sizes_[upper])))
            return false;
        separators_[lower].clear(), sizes_[lower] = shared;
        for (int at : low_.used())
            if (const std::uint64_t word = low_.bits[at] & high_.bits[at]) separators_[lower].emplace_back(at, word);
        std::swap(rises, sinks);
        parents_[rises] = lower, parents_[sinks] = upper;
        return true;
    }

    // Totals are only guessed at: all pairs count alike, and a bag counts if some vertex goes there.
    Score score(const Union& bag, int separator) {
        Score own;
        if (energy_.needs_bags()) {
            bag_.clear();
            bag.for_each([&](int v) { bag_.push_back(window_.vertices[v]); });
            own = energy_.of(bag_, budget_);
        } else {
            int load = 0;
            for (int at : energy_.needs_load() ? bag.used() : Span()) load += std::popcount(bag.bits[at] & heavy_[at]);
            own = energy_.of_counts(bag.size, load);
        }
        if (bag.size == separator && energy_.kind() != Cost::Kind::largest) own.miss = 0;
        return energy_.with_pairs(own, (bag.size - separator) * (bag.size + separator - 1.0) / 2);
    }

    const Window& window_;
    Sets leaves_;
    Energy& energy_;
    Budget& budget_;
    Annealing annealing_;
    std::vector<std::array<int, 2>> children_;
    std::vector<int> parents_;
    std::vector<Words> separators_;
    std::vector<int> sizes_, bag_;
    Union low_, high_;
    std::vector<std::uint64_t> heavy_;
    int root_ = 0;
};

}  // namespace

std::vector<int> regrouped(const Window& window, Energy& energy, const Schedule& schedule, std::uint64_t seed,
                           Budget& budget) {
    const Graph graph = induced(energy.problem().graph, window.vertices);
    const Sets cliques = clique_cover(graph, window.inner, window.attached, budget);
    const Traces all{numbers(cliques.size()), Flags(cliques.size()), cliques, cliques.transposed(graph.size()), {}};
    Sets leaves = all.undominated().members;
    if (leaves.size() == 0 || budget.is_spent()) return {};
    return Regrouper(window, std::move(leaves), energy, schedule, seed, budget).anneal();
}

}  // namespace thtw

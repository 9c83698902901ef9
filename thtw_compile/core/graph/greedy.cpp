#include "graph/greedy.hpp"

#include "base/heap.hpp"

namespace thtw {
namespace {

constexpr double tier_gap = 1e10;  // above any other part of a priority
constexpr int block = 256;  // Ties are shuffled within blocks of the input: jumping all over a graph wastes the cache.

class Elimination {
  public:
    Elimination(const Graph& graph, const GreedyRule& rule, Random& random, Budget& budget)
        : rule_(rule), budget_(budget), n_(graph.size()), left_(graph), queue_(n_), states_(n_), weight_(rule.weights) {
        if (!rule.marked.empty()) is_marked_ = flags(rule.marked, n_), marked_around_.resize(n_);
        const int blocks = n_ / block + 1;
        for (int v = 0; v < n_; ++v) {
            const int own_block = v / block;
            const double chance = random.fraction();
            states_[v].base = rule.noise * (rule.noise < 1 ? (own_block + chance) / blocks : chance);
            if (!rule.bonus.empty()) states_[v].base += rule.bonus[v];
            for (int u : graph[v]) count(v, u, 1);
            budget_.spend(10 + 2 * graph.size(v));
        }
        if (rule.fill != 0 || rule.mean_fill != 0) count_fill(graph);
    }

    GreedyOrder run() && {
        for (int v = 0; v < n_; ++v) enqueue(v);
        while (!queue_.empty() && !budget_.is_spent()) {
            const int v = queue_.pop();
            budget_.spend(20);
            if (left_.degree(v) > rule_.most_neighbours || waits_for_marked(v)) continue;
            eliminate(v);
            for (int u : touched_)
                if (u != v) enqueue(u);
        }
        found_.gone = gone();
        for (int v : left_.vertices()) found_.order.push_back(v);
        found_.rest = left_.rest();
        return std::move(found_);
    }

  private:
    struct State {
        double base = 0;  // the part of its priority that stays
        int changed = 0;  // when
        int clique = 0;   // when it last lost a neighbour; all with the same number are adjacent
        int clique_size = 0;
    };

    int gone() const { return length(found_.order); }

    void count_fill(const Graph& graph) {
        fill_.resize(n_);
        for (int v = 0; v < n_; ++v)
            for (int u : graph[v]) {
                if (u > v) break;
                const int triangles = left_.common_neighbours(u, v);
                fill_[u] += triangles, fill_[v] += triangles;
                budget_.spend(std::min(graph.size(u), graph.size(v)));
            }
        for (int v = 0; v < n_; ++v) fill_[v] = (std::int64_t{graph.size(v)} * (graph.size(v) - 1) - fill_[v]) / 2;
    }

    bool waits_for_marked(int v) {
        if (is_marked_.empty()) return false;
        if (marked_around_[v] > rule_.most_marked) {
            found_.fewest_marked = std::min(found_.fewest_marked, marked_around_[v]);
            return true;
        }
        if (rule_.joins_marked || marked_around_[v] < 2) return false;
        around_.clear();
        for (int u : left_.neighbours(v)) {
            budget_.spend(1 + is_marked_[u] * length(around_));
            if (!is_marked_[u]) continue;
            for (int other : around_)
                if (!left_.adjacent(u, other)) return true;
            around_.push_back(u);
        }
        return false;
    }

    void eliminate(int v) {
        found_.order.push_back(v);
        const Span around = left_.neighbours(v);
        around_.assign(around.begin(), around.end());
        touched_.clear();
        for (int u : around_) touch(u);
        if (fill_.empty() || fill_[v] > 0) make_clique();
        for (int u : around_) {
            if (!fill_.empty()) fill_[u] -= left_.degree(u) - length(around_);
            count(u, v, -1);
            states_[u].clique = gone();
            states_[u].clique_size = length(around_) - 1;
        }
        left_.remove(v);
        budget_.spend(8 * length(touched_));
    }

    // Most of a large neighbourhood often lies in one earlier clique, whose pairs need no look.
    void make_clique() {
        int known = 0, lead = 0;
        for (int u : around_) {  // Boyer and Moore's majority vote
            if (lead == 0) known = states_[u].clique;
            lead += states_[u].clique == known ? 1 : -1;
        }
        for (int a : around_) {
            if (known != 0 && states_[a].clique == known) continue;
            strangers_.clear();
            left_.compare(a, around_, [&](int b, bool is_adjacent) {
                if (!is_adjacent && b != a) strangers_.push_back(b);
            });
            for (int b : strangers_) join(a, b);
            budget_.spend(length(around_) + 6 * length(strangers_));
        }
    }

    void join(int a, int b) {
        if (!fill_.empty()) {
            int common = 0;
            left_.for_common_neighbours(a, b, [&](int u) { ++common, --fill_[u], touch(u); });
            fill_[a] += left_.degree(a) - common;
            fill_[b] += left_.degree(b) - common;
            budget_.spend(2 * std::min(left_.degree(a), left_.degree(b)));
        }
        left_.add_edge(a, b);
        count(a, b, 1);
        count(b, a, 1);
    }

    void count(int v, int neighbour, int sign) {
        if (!weight_.empty()) weight_[v] += sign * rule_.weights[neighbour];
        if (!is_marked_.empty()) marked_around_[v] += sign * is_marked_[neighbour];
    }

    void touch(int v) {
        if (std::exchange(states_[v].changed, gone()) != gone()) touched_.push_back(v);
    }

    void enqueue(int v) {
        if (left_.degree(v) > rule_.most_neighbours && !queue_.contains(v)) return;
        const State& state = states_[v];
        const double degree = left_.degree(v), inside = state.clique_size;
        double priority = state.base + rule_.recency * state.changed / n_;
        if (!fill_.empty() && fill_[v] == 0) {
            priority -= tier_gap / 4;
        } else {
            priority += rule_.degree * (weight_.empty() ? degree : weight_[v]);
            priority += rule_.rough_fill * (degree * (degree - 1) - inside * (inside - 1)) / 2;
            if (!fill_.empty()) priority += (rule_.fill + rule_.mean_fill / degree) * static_cast<double>(fill_[v]);
        }
        queue_.put(v, rule_.tiers.empty() ? priority : std::min(priority, tier_gap / 2) + tier_gap * rule_.tiers[v]);
    }

    const GreedyRule& rule_;
    Budget& budget_;
    int n_;
    DynamicGraph left_;
    Heap queue_;
    std::vector<State> states_;
    std::vector<double> weight_;  // of each vertex's bag
    std::vector<std::int64_t> fill_;
    Flags is_marked_;
    std::vector<int> marked_around_, around_, strangers_, touched_;
    GreedyOrder found_;
};

// George and Liu's quotient graph: no edge is added, and each connected set of vertices that are gone keeps its
// neighbours. In each pass, vertices with few enough neighbours go, in the order of their numbers, but no two adjacent.
class Peeling {
  public:
    explicit Peeling(const Graph& graph)
        : graph_(graph), states_(graph.size()), seen_(graph.size()), around_(graph.size()) {}

    GreedyOrder run(int most_neighbours, Budget& budget) && {
        const int n = graph_.size();
        std::vector<int> left = numbers(n);
        for (int v : left) states_[v].least = graph_.size(v);
        for (int most = std::min(3, most_neighbours), pass = 1; most <= most_neighbours && !left.empty(); ++pass) {
            const int before = length(left);
            for (int at = 0; at < before; ++at) {  // most of the time goes into waiting for memory
                if (const int ahead = left[std::min(at + 8, before - 1)]; states_[ahead].least <= most)
                    for (int u : graph_[ahead]) __builtin_prefetch(&states_[u]), __builtin_prefetch(&seen_[u]);
                if (const int v = left[at]; states_[v].least <= most && states_[v].pass != pass)
                    try_to_eliminate(v, most, pass, budget);
            }
            std::erase_if(left, [&](int v) { return states_[v].turn >= 0; });
            if (20 * std::int64_t{before - length(left)} <= length(left))
                most = most < most_neighbours ? std::min(most + 1 + most / 6, most_neighbours) : no_limit;
        }
        GreedyOrder found{order_, length(order_), {}};
        found.order.insert(found.order.end(), left.begin(), left.end());
        const std::vector<int> place = places(left, n);
        for (int v : left) {
            for (int u : gather(v, no_limit, budget)) found.rest.members.push_back(place[u]);
            std::sort(found.rest.members.begin() + found.rest.total(), found.rest.members.end());
            found.rest.close();
        }
        return found;
    }

  private:
    struct State {
        int turn = -1;  // in which it went, or a later one of its set
        int least = 0;  // neighbours that it has
        int pass = 0;   // in which it last lost one
    };

    int root(int turn) {
        while (absorber_[turn] != turn) turn = absorber_[turn] = absorber_[absorber_[turn]];
        return turn;
    }

    // The neighbours of v, or more than `most` of them.
    Span gather(int v, int most, Budget& budget) {
        const int now = seen_[v] = ++clock_;
        int size = 0;
        sets_.clear();
        for (const int& u : graph_[v]) {
            if (size > most) break;
            int& set = states_[u].turn;
            if (set >= 0) sets_.push_back(set = root(set));
            for (int other : set < 0 ? Span(&u, 1) : neighbours_[set]) {
                around_[size] = other;
                size += std::exchange(seen_[other], now) != now;
            }
        }
        budget.spend(4 + size + 2 * length(sets_));
        return Span(around_).first(size);
    }

    void try_to_eliminate(int v, int most, int pass, Budget& budget) {
        const Span around = gather(v, 2 * most, budget);
        if ((states_[v].least = length(around)) > most) return;
        const int turn = states_[v].turn = length(order_);
        order_.push_back(v), absorber_.push_back(turn), neighbours_.push_back(around);
        for (int set : sets_) absorber_[set] = turn;
        for (int u : around) states_[u].pass = pass, states_[u].least = std::max(states_[u].least, length(around)) - 1;
    }

    const Graph& graph_;
    std::vector<State> states_;
    std::vector<int> seen_, around_, order_, absorber_, sets_;  // a set is known by its last turn
    Sets neighbours_;                                           // by turn
    int clock_ = 0;
};

}  // namespace

GreedyOrder greedy_order(const Graph& graph, const GreedyRule& rule, Random& random, Budget& budget) {
    if (rule.is_hasty && rule.tiers.empty())
        return Peeling(graph).run(std::min(rule.most_neighbours, graph.size()), budget);
    return Elimination(graph, rule, random, budget).run();
}

}  // namespace thtw

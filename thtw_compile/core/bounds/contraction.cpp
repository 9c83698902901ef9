#include "bounds/contraction.hpp"

#include <cmath>

#include "base/heap.hpp"

namespace thtw {
namespace {

// The first of those with the least loss. Each is asked once.
template <class Loss>
int best_of(Span candidates, Loss loss) {
    int best = candidates[0];
    auto least = loss(best);
    for (int u : candidates.subspan(1))
        if (auto own = loss(u); own < least) best = u, least = own;
    return best;
}

// Contracts the vertex of least `key` into its `partner`, and hands over what is left at each of the sizes.
template <class Key, class Partner, class Visit>
void contract_down(DynamicGraph& graph, Span sizes, Key key, Partner partner, Visit visit) {
    Heap queue(graph.size());
    for (int v = 0; v < graph.size(); ++v) queue.put(v, key(v));
    for (int size : sizes) {
        if (size >= graph.size()) continue;
        while (queue.size() > size) {
            const int v = queue.pop();
            const std::vector<int> around = copy_of(graph.neighbours(v));
            graph.contract(v, around.empty() ? v : partner(v, around));
            for (int u : around) queue.put(u, key(u));
        }
        Problem minor;
        minor.graph = graph.rest();
        minor.heavy.resize(size);
        visit(std::move(minor));
    }
}

}  // namespace

// Bodlaender, Koster and Wolle's least-c: a contraction loses the fewest edges, and then the least load.
int contraction_degeneracy(const Graph& graph, Flags heavy, Measured cost, int other, Budget& budget) {
    const int n = graph.size();
    double comparisons = 2e7;  // of neighbours; after so many, degrees decide
    DynamicGraph left(graph);
    Heap queue(n);
    std::vector<int> loads(heavy.begin(), heavy.end()), around;
    const auto price = [&](int v) {
        const std::array costs{left.degree(v), loads[v]};
        return costs[other_than(cost)] <= other ? costs[cost] : no_limit;
    };
    const auto enqueue = [&](int v) { queue.put(v, price(v) + 1.0 * v / n); };
    for (int v = 0; v < n; ++v) {
        for (int u : graph[v]) loads[v] += heavy[u];
        enqueue(v);
    }
    int bound = -1;
    while (queue.size() > std::max(bound, 0)) {
        const int v = queue.pop();
        bound = std::max(bound, price(v));
        around = copy_of(left.neighbours(v));
        if (around.empty()) continue;
        comparisons -= 1.0 * length(around) * length(around);
        budget.spend(20 + 30 * length(around));
        const int into = best_of(around, [&](int u) {
            return std::tuple(comparisons > 0 ? left.common_neighbours(u, v) : 0, heavy[u] != heavy[v], left.degree(u));
        });
        if (heavy[into] > heavy[v]) {  // the merged vertex is heavy only if both were
            heavy[into] = 0, --loads[into];
            for (int u : left.neighbours(into))
                if (u != v) --loads[u], enqueue(u);
        }
        for (int u : around) {
            loads[u] -= heavy[v];
            if (u != into && !left.adjacent(u, into))
                left.add_edge(u, into), loads[into] += heavy[u], loads[u] += heavy[into];
        }
        left.remove(v);
        for (int u : around) enqueue(u);
    }
    return bound;
}

std::vector<Problem> wide_minors(const Graph& graph, Span centres, int ball_size, Span sizes, bool is_even,
                                 Random& random) {
    std::vector<int> ball = copy_of(centres);
    Flags is_reached = flags(ball, graph.size());
    for (int at = 0; at < length(ball) && length(ball) < ball_size; ++at)
        for (int u : graph[ball[at]])
            if (!std::exchange(is_reached[u], 1)) ball.push_back(u);
    DynamicGraph left(induced(graph, ball));
    std::vector<double> weights(ball.size(), 1);  // of the vertices that each stands for, where that counts
    std::vector<Problem> minors;
    const auto key = [&](int v) {
        return weights[v] * std::min(left.degree(v), is_even ? 6 : no_limit) + random.fraction();
    };
    const auto partner = [&](int v, Span around) {
        const int into =
            best_of(around, [&](int u) { return (left.common_neighbours(u, v) + 2) * weights[u] + random.fraction(); });
        if (is_even) weights[into] += weights[v];
        return into;
    };
    contract_down(left, sizes, key, partner, [&](Problem minor) { minors.push_back(std::move(minor)); });
    return minors;
}

// The vertex with the smallest table goes into a neighbour, which keeps the smaller of their factors.
std::vector<Problem> light_minors(const Problem& problem, const std::string& name, Span sizes) {
    DynamicGraph left(problem.graph);
    std::vector<Integer> factors;
    for (int v = 0; v < left.size(); ++v) factors.push_back(problem.model.costs.at(name).prices[0].value.weight(v));
    const auto log_table = [&](int v) {
        double sum = std::log(factors[v].approximate());
        for (int u : left.neighbours(v)) sum += std::log(factors[u].approximate());
        return sum;
    };
    const auto partner = [&](int v, Span around) {
        const int into = best_of(around, [&](int u) {
            return std::tuple(std::max(factors[u], factors[v]), left.common_neighbours(u, v), log_table(u));
        });
        factors[into] = std::min(factors[into], factors[v]);
        return into;
    };
    std::vector<Problem> minors;
    contract_down(left, sizes, log_table, partner, [&](Problem minor) {
        BagValue product{BagValue::Kind::product, numbers(minor.size())};
        for (int v : left.vertices()) product.weights.push_back(factors[v]);
        minor.model.costs[name] = {Cost::Kind::bag_total, {{product}}};
        minors.push_back(std::move(minor));
    });
    return minors;
}

}  // namespace thtw

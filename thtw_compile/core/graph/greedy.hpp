// Greedy elimination: always a vertex of least priority, among those that need not wait.
#pragma once

#include <vector>

#include "base/budget.hpp"
#include "base/random.hpp"
#include "graph/graph.hpp"

namespace thtw {

// A priority is a sum of these parts. A vector that is empty plays no part. The default is min-degree.
struct GreedyRule {
    double degree = 1;      // times the number of neighbours, or with `weights` the weight of the bag
    double fill = 0;        // times the edges that the elimination would add; if there is none, the vertex goes first
    double mean_fill = 0;   // the same, for each neighbour
    double rough_fill = 0;  // times the pairs of neighbours outside the vertex's latest clique, which costs far less
    double recency = 0;     // times the share of vertices that were gone when it last lost a neighbour
    double noise = 0.5;     // the most that chance adds
    std::vector<double> weights{}, bonus{};
    std::vector<int> tiers{};  // a lower one goes first, whatever the rest

    // A vertex waits while it has too many neighbours, or too many marked ones, or would join two marked ones.
    std::vector<int> marked{};  // a list
    int most_neighbours = no_limit;
    int most_marked = no_limit;
    bool joins_marked = true;

    // By degree alone, and only about in order, up to `most_neighbours`. That is quick on a huge graph. Not with tiers.
    bool is_hasty = false;
};

// It stops short when all that are left wait, or the budget is spent.
struct GreedyOrder {
    std::vector<int> order;  // those that went, and then the others
    int gone = 0;
    Graph rest;                    // its vertex i is order[gone + i]
    int fewest_marked = no_limit;  // neighbours of a vertex that has had to wait for them
};

GreedyOrder greedy_order(const Graph& graph, const GreedyRule& rule, Random& random, Budget& budget);

}  // namespace thtw

// A forest of bags with an elimination ordering, and the ways to make one.
#pragma once

#include <optional>
#include <vector>

#include "model/problem.hpp"

namespace thtw {

struct Cover {
    std::vector<int> edges{};
    std::vector<Rational> weights{};  // beside them, or none if each weighs 1

    Rational weight(int at) const { return weights.empty() ? Rational(1) : weights[at]; }
    Rational cost(const Problem& problem, Measured which) const;
    bool is_within(const Problem& problem, const CoverLimits& limits) const;

    // Without the edges that miss a sorted bag.
    Cover trimmed(const Problem& problem, Span bag) const;

    // An edge in both gets the sum of its weights, or 1 if that is less.
    Cover operator+(const Cover& other) const;
};

// Each vertex is eliminated at one node, its home, and its own bag is the end of that node's, from the vertex on.
// Under the special condition its own bag is the whole of it.
struct Decomposition {
    std::vector<int> order;
    Sets bags;                  // parents first, each in the order of elimination
    std::vector<int> parents;   // -1 for a root
    std::vector<int> homes;     // by vertex
    std::vector<Cover> covers;  // by node, or none

    // The same, with a node for each vertex.
    Decomposition by_vertex() const;

    Rational cost(const Problem& problem, Measured which) const;

    // For a total the bags must be the maximal ones. A value on covers needs covers.
    Integer cost(const Cost& cost, Budget& budget) const;

    // Does each bag keep to the limits, and to the model's? Totals are not looked at.
    bool is_within(const Problem& problem, const Limits& limits) const;
};

// From the bags of a tree, parents first. A vertex's home is the topmost node that holds it. A bag that lies inside
// its parent's is dropped; with `merges`, so is one that lies inside a child's, and the bags are the maximal ones.
Decomposition rooted(int n, const Sets& bags, const std::vector<Cover>& covers, bool merges);

// From the bags of a tree decomposition, in any order and without the tree.
Decomposition glued(int n, const Sets& bags, const std::vector<Cover>& covers);

// Can the sets, which are sorted, be the bags of a tree decomposition?
bool is_acyclic(int n, const Sets& sets);

// The parent of each vertex, or -1, and the size of its bag. It takes near-linear time, however large the bags are.
struct EliminationTree {
    std::vector<int> parents, sizes;
};

EliminationTree elimination_tree(const Graph& graph, Span order, Shape shape = {});

// An ordering with the same tree: a subtree at a time, and the largest first. Few bags are then open at once.
std::vector<int> postorder(Span order, Span parents);

// The maximal bags of an ordering, in time and space for these alone. None if one would have more than `largest`.
std::optional<Decomposition> triangulate(const Graph& graph, std::vector<int> order, Shape shape = {},
                                         int largest = no_limit);

}  // namespace thtw

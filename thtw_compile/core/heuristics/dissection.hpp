// Nested dissection by separators that are quick to find. The higher `balance`, the more even their sides.
// These give no order if the budget ends.
#pragma once

#include "base/budget.hpp"
#include "graph/graph.hpp"

namespace thtw {

// George and Liu's: each is a level of a search from a far vertex. On a grid these are the diagonals.
std::vector<int> dissected_by_levels(const Graph& graph, double balance, std::uint64_t seed, Budget& budget);

// Each is the separator of a subtree, in the elimination tree that the guide gives to what is left of the graph.
// So a narrow order becomes a shallow one.
std::vector<int> dissected_along(const Graph& whole, std::vector<int> guide, double balance, Budget& budget);

// The bags of such a dissection, parents first, each with paths through the part below that make it connected.
// It throws OutOfBudget.
Sets connected_along(const Graph& graph, Span guide, double balance, Budget& budget);

}  // namespace thtw

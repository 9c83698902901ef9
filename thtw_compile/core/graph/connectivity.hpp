// How well a graph holds together.
#pragma once

#include "base/budget.hpp"
#include "graph/graph.hpp"

namespace thtw {

// The vertices of each biconnected component, sorted. The graph has no isolated vertex.
Sets biconnected_components(const Graph& graph);

// The size of a smallest separator of a connected graph that is not complete, or 0 if it is less than `useful`.
int connectivity(const Graph& graph, int useful, Budget& budget);

}  // namespace thtw

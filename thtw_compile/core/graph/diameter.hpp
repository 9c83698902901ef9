// The largest distance within a bag, without a search from every vertex.
#pragma once

#include "base/budget.hpp"
#include "graph/graph.hpp"

namespace thtw {

// From the first vertex of any of the sets to another of that set. The number of vertices stands for no path.
int largest_distance(const Graph& graph, const std::vector<Span>& sets, Budget& budget);

}  // namespace thtw

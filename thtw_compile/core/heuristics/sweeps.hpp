// Coordinates along which a graph can be swept. They suit long, thin graphs, and paths.
#pragma once

#include "base/budget.hpp"
#include "base/random.hpp"
#include "graph/graph.hpp"

namespace thtw {

// Landmarks lie far from each other. On a grid they are the corners, and two of them give the columns.
class Sweeps {
  public:
    Sweeps(const Graph& graph, std::uint64_t seed) : graph_(graph), random_(seed) {}

    // Another at each call. Neighbours differ by about `scale`.
    std::vector<double> coordinate(double scale, Budget& budget);

  private:
    std::vector<int> from_farthest(Budget& budget) const;
    double ticks_a_pass() const { return static_cast<double>(graph_.size() + graph_.total()) / 2; }

    const Graph& graph_;
    Random random_;
    Sets components_;
    std::vector<std::vector<int>> landmarks_;  // the distances from each
    std::vector<int> nearest_;                 // and the least of these
};

}  // namespace thtw

// Minors by greedy contraction. No minor is wider than its graph.
#pragma once

#include <string>
#include <vector>

#include "base/random.hpp"
#include "model/problem.hpp"

namespace thtw {

// The first bag of any elimination of any minor is a whole neighbourhood. This is the highest cost of a cheapest one
// that is met, among those within the limit on the other cost; `no_limit` if there is none.
int contraction_degeneracy(const Graph& graph, Flags heavy, Measured cost, int other, Budget& budget);

// Plain problems that are likely to be wide, from the `ball_size` vertices nearest to the centres: one of each size,
// which must fall. Even contractions keep the shape of a mesh; the others keep the most edges.
std::vector<Problem> wide_minors(const Graph& graph, Span centres, int ball_size, Span sizes, bool is_even,
                                 Random& random);

// For a total of products on a connected graph: problems of these falling sizes, whose total is no larger. It has
// the same name there, but no scale or offset.
std::vector<Problem> light_minors(const Problem& problem, const std::string& name, Span sizes);

}  // namespace thtw

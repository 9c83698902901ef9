// Proven lower bounds. docs/internals/reductions.md says why each holds.
#pragma once

#include <optional>
#include <string>

#include "reductions/pieces.hpp"

namespace thtw {

// No answer within the limit on the other cost has less. If no answer is within it, this may exceed any cost.
Rational lower_bound(const Problem& problem, Measured cost, const Limits& limits, Budget& budget);

// On a cost of the model. Each of the `cliques` lies in a bag, and the treewidth is at least `width`.
std::optional<Integer> cost_bound(const Problem& problem, const std::string& name, const Sets& cliques, int width);

// The least load is the width of a smaller problem, in which nothing is heavy. Under tw that is the heavy vertices'
// subgraph, and the load is one more. Otherwise it is what no light edge touches, and for hw it gives only a bound.
std::shared_ptr<Piece> heavy_part(const Problem& problem);

// An answer, but not for hw, whose load is at most what the answer for the heavy part stands for.
Decomposition extend_heavy_part(const Problem& problem, const Piece& part, const Decomposition& answer, Budget& budget);

// Among the largest it has the most heavy vertices, under tw. Past a fixed amount of work it is only maximal.
std::vector<int> large_clique(const Problem& problem, Budget& budget);

}  // namespace thtw

// What any ordering needs to become an answer: the model's shape, and covers.
#pragma once

#include "covers/cover_solver.hpp"

namespace thtw {

// Layer by layer. For a path, a subtree at a time, so that few bags are open at once.
std::vector<int> in_shape(const Problem& problem, std::vector<int> order);

std::vector<int> in_layers(const Problem& problem, std::vector<int> order);

// The paper's way: the bag of each vertex gets a greedy cover, or else one that is best for it alone.
Decomposition cover_each_bag(CoverSolver& solver, const Decomposition& tree, const std::vector<Measured>& objective,
                             bool is_greedy, Budget& budget);

}  // namespace thtw

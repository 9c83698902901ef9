// From an ordering to an answer, with the model's shape and with covers; and what that answer costs.
#pragma once

#include "covers/cover_solver.hpp"

namespace thtw {

// Layer by layer. For a path it goes a subtree at a time, so that few bags are open at once, unless it was made for
// one.
std::vector<int> in_shape(const Problem& problem, std::vector<int> order, bool is_for_path);

// The paper's way: the bag of each vertex gets a greedy cover, or else one that is best for it alone.
Decomposition cover_each_bag(CoverSolver& solver, const Decomposition& tree, const std::vector<Measured>& objective,
                             bool is_greedy, Budget& budget);

// A bag that lies inside one of the other tree takes its cover, and any other a greedy one.
std::vector<Cover> inherited_covers(CoverSolver& solver, const Sets& bags, const Decomposition& other,
                                    const std::vector<Measured>& objective, Budget& budget);

// A hypertree decomposition within the limits, or none, which proves nothing. The guide is a good ordering for ghw.
std::optional<Decomposition> decompose_top_down(const Problem& problem, Span guide, const Limits& limits,
                                                std::uint64_t seed, Budget& budget);

struct Assessment {
    std::map<std::string, Rational> costs;  // width, load and the named ones
    double violation = 0;                   // of the model's limits on bags
    int largest = 0;                        // bag
};

Assessment assess(const Problem& problem, const Decomposition& tree, const std::vector<std::string>& names,
                  Budget& budget);

}  // namespace thtw

// Windows for large neighbourhood search: connected parts of an elimination tree.
#pragma once

#include "covers/cover_solver.hpp"
#include "heuristics/outline.hpp"

namespace thtw {

// Any order of the inner vertices leaves all other bags as they are.
struct Window {
    std::vector<int>
        vertices;  // the inner ones, a subtree at a time, and then the separator, which is eliminated later
    int inner = 0;
    // These two are in places of `vertices`.
    std::vector<int> parents;  // of the inner ones but the last, which is the root
    Sets attached;             // the separator of each subtree that hangs from it; sorted
};

struct WindowRule {
    int most = 1;                   // inner vertices
    bool counts_separator = false;  // then `most` is of all the vertices that are not in the centre's bag
    std::vector<double> appeal{};   // by vertex; or else the size of its bag
    Span layers{};                  // a window lies in one
    Shape shape{};                  // under nested bags it is a whole subtree
};

// A window around each centre that is in none before it. They grow where the appeal is highest, give or take.
std::vector<Window> cut_windows(const Decomposition& tree, Span centres, const WindowRule& rule, std::uint64_t seed);
std::vector<Window> cut_windows(const Outline& tree, Span centres, const WindowRule& rule, std::uint64_t seed);

// Each part has the inner vertices of a window in a new order. They go where its root was: after all that hangs.
std::vector<int> rearranged(Span old, const std::vector<std::vector<int>>& parts);

// The first vertex of each bag that has no cover within the limits, or breaks a limit on bags; and an appeal that
// draws windows to those. Other bags get such a cover.
std::pair<std::vector<int>, std::vector<double>> failing_bags(CoverSolver& solver, Decomposition& tree,
                                                              const Limits& limits, Budget& budget);

// By the exact search on the torso: an order of the inner vertices whose bags keep the limits, or nothing if there
// is none. It throws OutOfBudget.
std::vector<int> searched(const Problem& problem, const Window& window, const Limits& limits, Budget& budget);

}  // namespace thtw

// The bags of a path, or nested ones, without their members: those may be quadratically many.
#pragma once

#include "model/decomposition.hpp"

namespace thtw {

// Each vertex is in the bags from its entry up to its own place in the order.
struct Outline {
    // The problem has a shape. If that is nested, it has no layers, since the order becomes a postorder.
    Outline(const Problem& problem, std::vector<int> order);

    // In the order of elimination. It takes linear time.
    std::vector<int> bag(int v) const;

    std::vector<int> order;
    std::vector<int> parents, entries, sizes, loads;  // by vertex
};

}  // namespace thtw

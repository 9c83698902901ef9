// Layers come down to edges. docs/internals/reductions.md says why.
#pragma once

#include "model/decomposition.hpp"

namespace thtw {

// With a clique on the neighbours of each component of the first few layers.
Problem with_layers_joined(Problem problem);

// From a decomposition of such a problem, one whose ordering keeps the layers. No further pair shares a bag.
Decomposition in_layers(const Problem& joined, const Decomposition& tree);

}  // namespace thtw

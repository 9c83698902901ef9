// A greedy search for a clique minor rooted at a separator. Success is a proof; failure proves nothing.
#pragma once

#include <utility>
#include <vector>

#include "base/bitset.hpp"
#include "base/budget.hpp"

namespace thtw {

using Pair = std::pair<int, int>;

// Can vertices of the side be contracted into the pairs' ends, so that each pair becomes adjacent?
// Each end takes only what is takeable for it.
bool has_rooted_minor(const std::vector<DynamicBitset>& adjacent, std::vector<Pair> pairs, const DynamicBitset& side,
                      const std::vector<DynamicBitset>& takeable, Budget& budget);

}  // namespace thtw

// A connected graph in bit sets, and its blocks.
#pragma once

#include <tsl/robin_map.h>

#include <vector>

#include "graph/graph.hpp"

namespace thtw {

template <class Set, class Value>
using SetMap = tsl::robin_map<Set, Value, typename Set::Hash>;

// What a search says after a turn.
enum class Verdict { open, found, refuted };

template <class Set>
struct Block {
    Set component;
    Set separator;  // the component's neighbours
};

template <class Set>
class BitGraph {
  public:
    const int n;
    const std::vector<Set> neighbours;
    const Set vertices, none;

    explicit BitGraph(const Graph& graph)
        : n(graph.size()),
          neighbours(adjacency_matrix<Set>(graph)),
          vertices(Set::full(n)),
          none(n),
          lists_(graph),
          prefers_lists_(graph.total() < std::int64_t{n} * (n / 96)) {}

    // Adds the components of a region, all of whose neighbours are in the separator.
    //
    // Each component has an entry, a vertex next to the separator. So once a search has met all the entries that are
    // left, the rest of the region is one component. In a large graph that spares most of the work.
    void add_blocks(Set region, const Set& separator, std::vector<Block<Set>>& blocks) const {
        const bool is_large = !separator.empty() && region.size() > 2 * separator.size();
        Set entries = is_large ? reach(neighbours, separator) & region : region;
        while (!region.empty()) {
            Block<Set>& block = blocks.emplace_back(Block<Set>{none.with(entries.lowest()), none});
            if (prefers_lists_ ? grow_by_lists(block, region, entries) : grow(block, region, entries)) {
                block = {region, none};
                for (int v : separator)
                    if (neighbours[v].intersects(region)) block.separator.insert(v);
                return;
            }
            region -= block.component;
            entries &= region;
        }
    }

  private:
    // Breadth first, from one vertex to its block. True if it has stopped short, with all the entries.
    bool grow(Block<Set>& block, const Set& region, const Set& entries) const {
        Set component = block.component, around = none;
        for (Set frontier = component; !frontier.empty(); component |= frontier) {
            if (entries.is_subset_of(component)) return true;
            for (int v : frontier) around |= neighbours[v];
            frontier = (around & region) - component;
        }
        block = {component, around - component};
        return false;
    }

    bool grow_by_lists(Block<Set>& block, const Set& region, const Set& entries) const {
        queue_.assign(1, entries.lowest());
        for (int at = 0, missing = entries.size() - 1; at < length(queue_); ++at) {
            if (missing == 0) return true;
            for (int u : lists_[queue_[at]]) {
                if (!region.contains(u)) {
                    block.separator.insert(u);
                } else if (!block.component.contains(u)) {
                    block.component.insert(u);
                    queue_.push_back(u);
                    missing -= entries.contains(u) ? 1 : 0;
                }
            }
        }
        return false;
    }

    const Graph& lists_;
    bool prefers_lists_;  // a list is shorter than a row of the matrix
    mutable std::vector<int> queue_;
};

}  // namespace thtw

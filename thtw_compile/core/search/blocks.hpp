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
struct BitGraph {
    const Graph& lists;
    int n;
    std::vector<Set> neighbours;
    Set vertices, none;

    explicit BitGraph(const Graph& graph)
        : lists(graph), n(graph.size()), neighbours(adjacency_matrix<Set>(graph)), vertices(Set::full(n)), none(n) {}

    // The component of the region's lowest vertex.
    Block<Set> block(const Set& region) const {
        Set component = none.with(region.lowest()), around = none;
        if constexpr (Set::is_dynamic) {  // so large a graph is searched only if it is sparse
            for (std::vector<int> stack{region.lowest()}; !stack.empty();) {
                const Span next = lists[stack.back()];
                stack.pop_back();
                for (int u : next) {
                    if (!region.contains(u))
                        around.insert(u);
                    else if (!component.contains(u))
                        component.insert(u), stack.push_back(u);
                }
            }
        } else {
            for (Set frontier = component; !frontier.empty(); component |= frontier) {
                for (int v : frontier) around |= neighbours[v];
                frontier = (around & region) - component;
            }
        }
        return {component, around - component};
    }

    void find_blocks(Set region, std::vector<Block<Set>>& blocks) const {
        blocks.clear();
        while (!region.empty()) region -= blocks.emplace_back(block(region)).component;
    }
};

}  // namespace thtw

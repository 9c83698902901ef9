// The index over the outer blocks, in the role of Tamaki's block sieve.
//
// Given an inner block, it finds the outer blocks that hold its component and whose separator shares a hub and fits
// into one bag with its own. There is a binary tree for each size of separator. A branch splits on whether the
// separator has some vertex, a leaf lists blocks, and each node sums up what lies under it, so most are passed over.
#pragma once

#include <vector>

#include "search/bag_test.hpp"

namespace thtw {

template <class Set>
class Sieve {
  public:
    Sieve(const BitGraph<Set>& graph, const BagTest<Set>& test) : graph_(graph), test_(test), roots_(graph.n + 1, -1) {}

    // It is joined only to an inner block whose separator has one of the hubs.
    void add(const Block<Set>& outer, const Set& hubs, int number) {
        int& root = roots_[outer.separator.size()];
        if (root < 0) root = new_leaf();
        add(root, outer.separator, {outer.component, hubs, number});
    }

    // Each as the union of the two separators, and the outer block's number.
    const std::vector<std::pair<Set, int>>& matches(const Block<Set>& inner, Budget& budget) {
        matches_.clear();
        Query query{inner, inner.component | test_.shunned(inner.separator), test_.most - inner.separator.size()};
        for (; query.size < test_.most; ++query.size)
            if (roots_[query.size] >= 0) collect(nodes_[roots_[query.size]], query);
        budget.spend(query.ticks);
        return matches_;
    }

  private:
    static constexpr int leaf_size = 64;  // a bit of a word for each

    struct Outer {
        Set component, hubs;
        int number;
    };

    struct Node {
        Set always, ever;  // the vertices in every separator under it, and in some
        Set inside, hubs;  // in some component, and among some hubs
        int pivot = -1;    // of a branch
        int without = -1;  // its child without the pivot, which the other follows
        std::vector<Set> separators{};
        std::vector<Outer> outers{};  // beside them
    };

    struct Query {
        Block<Set> inner;
        Set barred;    // from their separators
        int room;      // for vertices outside its separator
        int size = 0;  // of the separators at hand
        double ticks = 0;
    };

    int new_leaf() {
        nodes_.push_back({graph_.vertices, graph_.none, graph_.none, graph_.none});
        return length(nodes_) - 1;
    }

    void add(int at, const Set& separator, const Outer& outer) {
        for (;; at = nodes_[at].without + (separator.contains(nodes_[at].pivot) ? 1 : 0)) {
            Node& node = nodes_[at];
            node.always &= separator, node.ever |= separator;
            node.inside |= outer.component, node.hubs |= outer.hubs;
            if (node.pivot < 0) break;
        }
        nodes_[at].separators.push_back(separator);
        nodes_[at].outers.push_back(outer);
        if (length(nodes_[at].outers) == leaf_size) split(at);
    }

    // Separators differ, so some vertex splits a full leaf. Take the one that comes nearest to halving it.
    void split(int at) {
        const std::vector<Set> separators = std::exchange(nodes_[at].separators, {});
        const std::vector<Outer> outers = std::exchange(nodes_[at].outers, {});
        std::vector<int> balance(graph_.n, -leaf_size / 2);
        for (const Set& separator : separators)
            for (int v : separator) ++balance[v];
        const auto is_better = [](int a, int b) { return std::abs(a) < std::abs(b); };
        const int without = new_leaf();
        new_leaf();
        nodes_[at].without = without;
        nodes_[at].pivot =
            static_cast<int>(std::min_element(balance.begin(), balance.end(), is_better) - balance.begin());
        for (int each = 0; each < leaf_size; ++each) add(at, separators[each], outers[each]);
    }

    void collect(const Node& node, Query& query) {
        const auto& [component, separator] = query.inner;
        query.ticks += 4;
        if (!component.is_subset_of(node.inside) || !separator.intersects(node.hubs)) return;
        if (query.size + separator.size_outside(node.ever) > test_.most) return;
        if (node.always.size_outside(separator) > query.room) return;
        if (!test_.is_size_alone() && !test_.may_pass(separator | node.always)) return;
        if (node.pivot >= 0) {
            collect(nodes_[node.without + 1], query);
            collect(nodes_[node.without], query);
            return;
        }
        // First without a branch, since hardly any outcome could be predicted.
        std::uint64_t fitting = 0;
        for (const Set& other : node.separators) {
            const bool has_room = other.size_outside(separator) <= query.room;
            fitting = 2 * fitting + (std::uint64_t{has_room} & std::uint64_t{!other.intersects(query.barred)});
        }
        for (; fitting != 0; fitting &= fitting - 1) {
            const int at = length(node.outers) - 1 - std::countr_zero(fitting);
            const Set& other = node.separators[at];
            const Outer& outer = node.outers[at];
            if (!separator.intersects(outer.hubs) || !component.is_subset_of(outer.component)) continue;
            query.ticks += 4;
            if (may_join(query.inner, {outer.component, other})) matches_.emplace_back(separator | other, outer.number);
        }
    }

    // What only one separator has must meet what only the other has: by an edge, or through what lies between them.
    bool may_join(const Block<Set>& inner, const Block<Set>& outer) const {
        const Set between = outer.component - inner.component - inner.separator;
        const auto meets = [&](const Set& some, const Set& others) {
            for (int v : some)
                if (!graph_.neighbours[v].intersects(between) && !others.is_subset_of(graph_.neighbours[v]))
                    return false;
            return true;
        };
        const Set fresh = inner.separator - outer.separator, old = outer.separator - inner.separator;
        return meets(fresh, old) && meets(old, fresh);
    }

    const BitGraph<Set>& graph_;
    const BagTest<Set>& test_;
    std::vector<int> roots_;  // by size of separator
    std::vector<Node> nodes_;
    std::vector<std::pair<Set, int>> matches_;
};

}  // namespace thtw

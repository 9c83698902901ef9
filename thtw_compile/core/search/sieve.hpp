// The index over the outer blocks, in the role of Tamaki's block sieve.
//
// Given an inner block, it finds the outer blocks that hold its component and whose separator shares a hub and fits
// into one bag with its own. There is a binary tree for each size of separator. A branch splits on whether the
// separator has some vertex, and each node sums up what lies under it, so most are passed over. A leaf lists its
// blocks in pages, and a bit set for each vertex says whose separator has it, so a whole page is tested at once.
#pragma once

#include <array>
#include <vector>

#include "search/bag_test.hpp"

namespace thtw {

template <class Set>
class Sieve {
  public:
    Sieve(const BitGraph<Set>& graph, const BagTest<Set>& test) : graph_(graph), test_(test), roots_(graph.n + 1, -1) {}

    // It is joined only to an inner block whose separator has one of the hubs.
    void add(const Block<Set>& block, const Set& hubs, int number) {
        int& root = roots_[block.separator.size()];
        if (root < 0) root = new_leaf();
        add(root, {block, hubs, number});
    }

    // Each as the union of the two separators, and the outer block's number.
    const std::vector<std::pair<Set, int>>& matches(const Block<Set>& inner, Budget& budget) {
        matches_.clear();
        const std::vector<int> all = inner.component.members();
        Query query{inner, inner.separator.members(), test_.shunned(inner.separator).members()};
        query.samples.resize(std::min(length(query.samples), samples));
        for (int at = 0; at < length(all); at += 1 + length(all) / samples) query.samples.push_back(all[at]);
        for (int size = 0; size < test_.most; ++size) {
            query.room = test_.most - size;
            if (roots_[size] >= 0) collect(nodes_[roots_[size]], query);
        }
        budget.spend(query.ticks);
        return matches_;
    }

  private:
    static constexpr int page_size = 256, leaf_size = 4096, samples = 6;
    using Page = Bitset<page_size / 64>;  // some of the blocks of a page

    struct Outer {
        Block<Set> block;
        Set hubs;
        int number;
    };

    struct Node {
        Set always, ever;  // the vertices in every separator under it, and in some
        Set inside, hubs;  // in some component, and among some hubs
        int pivot = -1;    // of a branch
        int without = -1;  // its child without the pivot, which the other follows
        std::vector<Outer> outers{};
        std::vector<Page> holders{};  // by page and vertex: those of the outers whose separator has it
    };

    struct Query {
        Block<Set> inner;
        std::vector<int> separator;
        std::vector<int> samples;  // some of the vertices that no outer separator may have
        int room = 0;              // for more vertices, beside the outer separators at hand
        double ticks = 0;
    };

    int new_leaf() {
        nodes_.push_back({graph_.vertices, graph_.none, graph_.none, graph_.none});
        return length(nodes_) - 1;
    }

    void add(int at, const Outer& outer) {
        const auto& [component, separator] = outer.block;
        for (;; at = nodes_[at].without + (separator.contains(nodes_[at].pivot) ? 1 : 0)) {
            Node& node = nodes_[at];
            node.always &= separator, node.ever |= separator;
            node.inside |= component, node.hubs |= outer.hubs;
            if (node.pivot < 0) break;
        }
        Node& leaf = nodes_[at];
        const int page = length(leaf.outers) / page_size, place = length(leaf.outers) % page_size;
        leaf.holders.resize((page + 1) * graph_.n);
        for (int v : separator) leaf.holders[page * graph_.n + v].insert(place);
        leaf.outers.push_back(outer);
        if (length(leaf.outers) == leaf_size) split(at);
    }

    // Separators differ, so some vertex splits a full leaf. Take the one that comes nearest to halving it.
    void split(int at) {
        const std::vector<Outer> outers = std::exchange(nodes_[at].outers, {});
        nodes_[at].holders = std::vector<Page>();
        std::vector<int> balance(graph_.n, -leaf_size / 2);
        for (const Outer& outer : outers)
            for (int v : outer.block.separator) ++balance[v];
        const auto best = std::min_element(balance.begin(), balance.end(), [](int a, int b) { return a * a < b * b; });
        const int without = new_leaf();
        new_leaf();
        nodes_[at].without = without;
        nodes_[at].pivot = static_cast<int>(best - balance.begin());
        for (const Outer& outer : outers) add(at, outer);
    }

    void collect(const Node& node, Query& query) {
        const auto& [component, separator] = query.inner;
        query.ticks += 4;
        if (separator.size_outside(node.ever) > query.room || !separator.intersects(node.hubs)) return;
        if (length(query.separator) + node.always.size_outside(separator) > test_.most) return;
        if (!component.is_subset_of(node.inside)) return;
        if (!test_.is_size_alone() && !test_.may_pass(separator | node.always)) return;
        if (node.pivot >= 0) {
            collect(nodes_[node.without + 1], query);
            collect(nodes_[node.without], query);
            return;
        }
        for (int first = 0; first < length(node.outers); first += page_size) {
            query.ticks += 10;
            for (int place : candidates(&node.holders[first / page_size * graph_.n], query)) {
                if (first + place >= length(node.outers)) break;
                try_outer(node.outers[first + place], query);
            }
        }
    }

    // Those of a page whose separator misses the samples, and lacks no more of the inner one than there is room for.
    Page candidates(const Page* holders, const Query& query) {
        Page left = whole_page_;
        for (int v : query.samples) left -= holders[v];
        if (query.room >= length(query.separator)) return left;
        // Each block counts down from the room in binary, and drops out when it must borrow past its highest digit.
        const int digits = static_cast<int>(std::bit_width(static_cast<unsigned>(query.room)));
        for (int at = 0; at < digits; ++at) counters_[at] = (query.room >> at & 1) != 0 ? whole_page_ : Page();
        for (int v : query.separator) {
            Page borrow = left - holders[v];
            for (int at = 0; at < digits; ++at) borrow &= counters_[at] ^= borrow;
            if ((left -= borrow).empty()) break;
        }
        return left;
    }

    void try_outer(const Outer& outer, Query& query) {
        const auto& [component, separator] = query.inner;
        query.ticks += 2;
        if (!separator.intersects(outer.hubs) || !component.is_subset_of(outer.block.component)) return;
        const Set both = separator | outer.block.separator;
        if (test_.may_pass(both) && may_join(query.inner, outer.block)) matches_.emplace_back(both, outer.number);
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
    Page whole_page_ = Page::full(page_size);
    std::array<Page, 32> counters_;
    std::vector<int> roots_;  // by size of separator
    std::vector<Node> nodes_;
    std::vector<std::pair<Set, int>> matches_;
};

}  // namespace thtw

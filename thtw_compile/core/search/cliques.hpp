// Tamaki's positive-instance-driven search over potential maximal cliques (ESA 2017), for any bag test.
//
// Of the full components of a minimal separator, the one with the highest vertex is outbound, and the rest are
// inbound. The search builds only what is feasible, from the leaves up:
//
// - An inner block is an inbound component that has a decomposition with its separator in the top bag.
// - A potential maximal clique's outlet is the largest separator of an outbound component, and its support is the
//   components whose separators are not inside the outlet. Once those are inner blocks, so is the clique's crib: all
//   that is on its side of the outlet.
// - An outer block is a full component of a union of inner blocks' separators: a clique under construction.
//
// Tamaki forms every such union. Here the separators must share a vertex, the hub, which leaves far fewer. Nothing is
// lost: take any vertex of a clique outside its outlet. Every component next to it is in the support, and every other
// vertex of the clique is its neighbour or next to one of those components. So a clique is a closed neighbourhood, or
// a union of separators with a hub, or such a union together with the hub's neighbours in the outer component.
#pragma once

#include <vector>

#include "search/sieve.hpp"

namespace thtw {

// Finds the cliques. A subclass says what each is worth, and which inner block is combined next.
template <class Set>
class CliqueEnumeration {
  public:
    CliqueEnumeration(const BitGraph<Set>& graph, BagTest<Set>& test, Budget& budget)
        : graph_(graph), test_(test), budget_(budget), queue_(graph.n + 1), sieve_(graph, test) {
        seen_.max_load_factor(0.8F);
    }
    virtual ~CliqueEnumeration() = default;

  protected:
    // When these are called, `blocks_` are those that the vertices leave.
    virtual void settle(const Set& clique, const Set& outlet, const Set& crib) = 0;
    virtual bool is_hopeless(const Set& /*inside*/) { return false; }

    void seed(int v) { try_clique(graph_.neighbours[v].with(v), 0); }

    // Draws all that follows from the last inner block of this size.
    void combine_next(int size) {
        const Block<Set> inner = inners_.emplace_back(std::move(queue_[size].back()));
        queue_[size].pop_back();
        if (const auto found = waiting_.find(inner.component); found != waiting_.end()) {
            std::vector<Set> cliques = std::move(found.value());
            waiting_.erase(found);
            for (; !cliques.empty(); cliques.pop_back()) {
                blocks_.assign(1, inner);
                split(cliques.back(), 1);
                offer(cliques.back());
            }
        }
        const auto& matches = sieve_.matches(inner, budget_);
        try_union(inner.separator, {length(inners_) - 1, -1});
        for (const auto& [separators, outer] : matches) try_union(separators, {length(inners_) - 1, outer});
    }

    // Is each component of the support ready? If not, the clique is offered again when that one is combined.
    template <class IsReady>
    bool is_supported(const Set& clique, const Set& crib, IsReady is_ready) {
        for (const Block<Set>& block : blocks_)
            if (block.component.intersects(crib) && !is_ready(block.component)) {
                waiting_[block.component].push_back(clique);
                return false;
            }
        return true;
    }

    const BitGraph<Set>& graph_;
    BagTest<Set>& test_;
    Budget& budget_;
    std::vector<Block<Set>> blocks_;
    std::vector<std::vector<Block<Set>>> queue_;  // by size: the inner blocks that are yet to be combined

  private:
    // How a union came about: from an inner block, and an earlier outer block or none. Its inner blocks are known
    // components of what it leaves.
    struct Origin {
        int inner, outer;
    };

    void try_union(const Set& separators, Origin origin) {
        if (seen_.contains(separators) || !test_.passes(separators)) return;
        blocks_.assign(1, inners_[origin.inner]);
        for (int at = origin.outer; at >= 0; at = origins_[at].outer) blocks_.push_back(inners_[origins_[at].inner]);
        Block<Set>* outer = split(separators, length(blocks_));
        if (outer == nullptr && is_clique(separators)) add_clique(separators);
        if (outer == nullptr) return;
        if (separators.size() >= test_.most) return;
        seen_[separators] = true;
        if (is_hopeless(separators)) return;
        // A hub shares a component, other than the outer one, with every vertex of the union.
        Set hubs = separators;
        for (int v : separators) hubs &= companions(v, outer);
        if (hubs.empty()) return;
        sieve_.add(*outer, hubs, length(origins_));
        origins_.push_back(origin);
        const Set component = outer->component;
        std::swap(*outer, blocks_.back());
        const int others = length(blocks_) - 1;
        for (int v : hubs) try_clique(separators | (graph_.neighbours[v] & component), others);
    }

    // Few are cliques, and that is quicker to tell than to look a set up in a large table, or to cover it.
    void try_clique(const Set& bag, int known) {
        if (test_.may_pass(bag) && split(bag, known) == nullptr && is_clique(bag) && !seen_.contains(bag) &&
            test_.passes(bag))
            add_clique(bag);
    }

    // Completes `blocks_`, of which the first few are known. Gives the outbound full one, if there is any.
    Block<Set>* split(const Set& separator, int known) {
        budget_.spend(graph_.n);
        blocks_.erase(blocks_.begin() + known, blocks_.end());
        Set region = graph_.vertices - separator;
        for (const Block<Set>& block : blocks_) region -= block.component;
        graph_.add_blocks(region, separator, blocks_);
        Block<Set>* outbound = nullptr;
        for (Block<Set>& block : blocks_)
            if (block.separator == separator &&
                (outbound == nullptr || block.component.highest() > outbound->component.highest()))
                outbound = &block;
        return outbound;
    }

    // The union of the separators that have v.
    Set companions(int v, const Block<Set>* ignored = nullptr) const {
        Set all = graph_.none;
        for (const Block<Set>& block : blocks_)
            if (block.separator.contains(v) && &block != ignored) all |= block.separator;
        return all;
    }

    // With no full component, it is a potential maximal clique if an edge or a component joins every pair.
    bool is_clique(const Set& bag) const {
        for (int v : bag)
            if (!bag.is_subset_of((graph_.neighbours[v] | companions(v)).with(v))) return false;
        return true;
    }

    void add_clique(const Set& bag) {
        seen_[bag] = true;
        offer(bag);
    }

    // The separators of a clique's outbound components are nested, so their union is the outlet.
    void offer(const Set& clique) {
        Set outlet = graph_.none;
        for (const auto& [component, separator] : blocks_)
            if (!separator.is_subset_of(outlet) && component.highest() > crib(separator).highest()) outlet |= separator;
        settle(clique, outlet, crib(outlet));
    }

    // The full component of a separator inside the clique that holds the rest of the clique.
    Set crib(const Set& separator) const {
        Set crib = graph_.vertices - separator;
        for (const Block<Set>& block : blocks_)
            if (block.separator.is_subset_of(separator)) crib -= block.component;
        return crib;
    }

    Sieve<Set> sieve_;
    std::vector<Block<Set>> inners_;         // those that have been combined
    std::vector<Origin> origins_;            // of the outer blocks
    SetMap<Set, bool> seen_;                 // outer blocks' separators, and cliques
    SetMap<Set, std::vector<Set>> waiting_;  // by component: the cliques that lack it
};

// Is there a decomposition? With `special_condition`, that is met where the cliques allow it: what is found is an
// answer for hw, but a refutation proves nothing.
template <class Set>
class CliqueSearch : CliqueEnumeration<Set> {
  public:
    SetMap<Set, Set> solved;  // the components known to have a decomposition, each with the bag at its top

    CliqueSearch(const BitGraph<Set>& graph, BagTest<Set>& test, Budget& budget, bool special_condition)
        : CliqueEnumeration<Set>(graph, test, budget), special_condition_(special_condition) {}

    Verdict advance(double ticks) {
        for (const double stop = this->budget_.used() + ticks; this->budget_.used() < stop;) {
            if (largest_ == this->graph_.n) return Verdict::found;
            // Large blocks go first: where there is a decomposition, they lead to it soonest.
            if (seeded_ < this->graph_.n)
                this->seed(seeded_++);
            else if (!this->queue_[largest_].empty())
                this->combine_next(largest_);
            else if (--largest_ <= 0)
                return Verdict::refuted;
        }
        return Verdict::open;
    }

  private:
    void settle(const Set& clique, const Set& outlet, const Set& crib) override {
        if (solved.contains(crib)) return;
        if (!this->is_supported(clique, crib, [&](const Set& component) { return solved.contains(component); })) return;
        if (const Set below = crib - clique; special_condition_ && !this->test_.has_whole_cover(clique, &below)) return;
        solved[crib] = clique;
        this->queue_[crib.size()].push_back({crib, outlet});
        largest_ = std::max(largest_, crib.size());
    }

    bool special_condition_;
    int seeded_ = 0;   // the vertices whose neighbourhoods have been tried
    int largest_ = 0;  // no inner block that is yet to be combined is larger
};

}  // namespace thtw

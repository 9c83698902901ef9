// The det-k-decomp recursion of Gottlob and Samer, with the load and the weights as further bounds.
//
// A component has a hypertree decomposition if some cover holds its separator and reaches into it, and every component
// that is left has one. The bag is all that the cover holds of the component and its separator: the special condition.
// The stack is explicit, so that the search can take turns with others.
#pragma once

#include <vector>

#include "search/bag_test.hpp"

namespace thtw {

template <class Set>
class HypertreeSearch {
  public:
    SetMap<Set, Set> solved;  // the components known to have a decomposition, each with the bag at its top

    HypertreeSearch(const BitGraph<Set>& graph, const BagTest<Set>& test, Budget& budget)
        : graph_(graph), test_(test), budget_(budget), edges_(numbers(test.traces().size())) {
        open({graph.vertices, graph.none});
    }

    Verdict advance(double ticks) {
        for (const double stop = budget_.used() + ticks; !stack_.empty();) {
            if (budget_.used() >= stop) return Verdict::open;
            if (stack_.back().is_untried_bag) {
                try_bag(stack_.back());
            } else if (!extend(stack_.back())) {
                if (stack_.back().bag.empty()) failed_[stack_.back().block.component] = true;
                stack_.pop_back();
            }
        }
        return solved.contains(graph_.vertices) ? Verdict::found : Verdict::refuted;
    }

  private:
    // A cover under construction. Each on the stack has one edge more than the last, or opens a component.
    struct Guess {
        Block<Set> block;
        Set bag;
        int width, load;  // left to spend
        int next = 0;     // of the edges that may extend it
        bool is_untried_bag = false;
        int edge = -1;  // the last one
    };

    void open(const Block<Set>& block) { stack_.push_back({block, graph_.none, test_.width, test_.load}); }

    void try_bag(Guess& guess) {
        budget_.spend(graph_.n);
        blocks_.clear();
        graph_.add_blocks(guess.block.component - guess.bag, guess.bag, blocks_);
        const Block<Set>* undecided = nullptr;
        for (const Block<Set>& block : blocks_) {
            if (failed_.contains(block.component)) {
                guess.is_untried_bag = false;
                return;
            }
            if (!solved.contains(block.component)) undecided = &block;
        }
        if (undecided != nullptr) return open(*undecided);
        const Set component = guess.block.component;
        solved[component] = guess.bag;
        while (!stack_.empty() && stack_.back().block.component == component) stack_.pop_back();
    }

    // First the separator is covered, a vertex at a time. Then further edges are added in their order.
    bool extend(Guess& guess) {
        const auto& [component, separator] = guess.block;
        const Set exposed = separator - guess.bag, region = component | separator;
        const Span options = exposed.empty() ? Span(edges_) : test_.traces().holders[exposed.lowest()];
        while (guess.width > 0 && guess.next < length(options)) {
            budget_.spend(4);
            const int e = options[guess.next++], load = guess.load - test_.traces().heavy[e];
            const Set bag = guess.bag | (test_.covers().edge(e) & region);
            if (bag == guess.bag || load < 0 || !test_.keeps_limits(bag)) continue;
            if (test_.covers().is_hopeless(separator - bag, guess.width - 1, load)) continue;
            if (test_.covers().is_weighed() && test_.covers().is_too_dear(separator - bag, cover_with(e))) continue;
            const bool is_bag = separator.is_subset_of(bag) && bag.intersects(component);
            stack_.push_back({guess.block, bag, guess.width - 1, load, exposed.empty() ? guess.next : 0, is_bag, e});
            return true;
        }
        return false;
    }

    Span cover_with(int e) {
        cover_.assign(1, e);
        for (auto guess = stack_.rbegin(); guess->edge >= 0; ++guess) cover_.push_back(guess->edge);
        return cover_;
    }

    const BitGraph<Set>& graph_;
    const BagTest<Set>& test_;
    Budget& budget_;
    std::vector<int> edges_, cover_;
    std::vector<Guess> stack_;
    std::vector<Block<Set>> blocks_;
    SetMap<Set, bool> failed_;
};

}  // namespace thtw

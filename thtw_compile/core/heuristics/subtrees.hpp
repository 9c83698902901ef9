// Subtrees of an elimination tree. Any order of a subtree's vertices leaves all other bags as they are, so each can
// be ordered afresh, as a graph of its own, and keep the order that costs least.
#pragma once

#include <memory>

#include "graph/greedy.hpp"
#include "model/decomposition.hpp"

namespace thtw {

// Under nested bags its cost is the depth of its deepest vertex, and else the sum of its bags' sizes.
// Its vertices have numbers of their own, from 0. Those of its separator follow.
class Subtree {
  public:
    // All of the tree.
    Subtree(const Problem& problem, const std::vector<int>& order, Budget& budget);

    // Its own vertices, with the shape and nothing else of the model.
    const Problem& problem() const { return own_; }

    double cost() const { return cost_; }

    // Of the whole problem, with the best order of every subtree so far.
    const std::vector<int>& whole_order() const { return *whole_order_; }

    // It is kept if it costs less.
    bool offer(std::vector<int> order, Budget& budget);

    // It counts the separator among the neighbours. None if the budget ends.
    std::vector<int> greedy(GreedyRule rule, std::uint64_t seed, Budget& budget) const;

    // The maximal subtrees of at most `most` vertices, if they have at least `least`.
    std::vector<Subtree> parts(int least, int most, Budget& budget) const;

  private:
    Subtree(const Subtree& whole, int begin, int end, Budget& budget);

    std::shared_ptr<std::vector<int>> whole_order_;
    int begin_ = 0;                        // of its run in that
    int above_ = 0;                        // vertices
    std::vector<int> originals_, layers_;  // of its vertices
    Problem own_;
    Graph graph_;             // with the separator, which nested bags need not look at
    std::vector<int> order_;  // a postorder
    EliminationTree tree_;
    double cost_ = infinity;
};

}  // namespace thtw

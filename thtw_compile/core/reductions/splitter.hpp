// Cuts a graph into parts, cliques and bags that meet in cliques. docs/internals/reductions.md says why that is sound.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "reductions/safe_bags.hpp"

namespace thtw {

struct Part {
    std::vector<int> vertices;  // the originals, sorted
    Graph graph;
    std::set<BagCosts> refused{};  // once one of these is safe, a rule applies

    std::vector<int> originals(std::vector<int> own) const {
        for (int& v : own) v = vertices[v];
        return own;
    }
};

// Each part and each clique is a safe minor of the graph, and each bag is safe.
// Without `safe` nothing is contracted: they are induced subgraphs, and there are no bags.
class Splitter {
  public:
    std::optional<SafeBags> safe;
    std::vector<Part> parts;
    Sets cliques, bags;

    Splitter(Graph graph, std::optional<SafeBags> safe);

    // Applies the rules until none applies, or its share of work is done. Call it again when more bags are safe.
    // If the budget's poll throws, it is of no further use.
    void run(Budget& budget);

  private:
    void peel(Part& part, Budget& budget);
    std::vector<Part> separated(Part& part, Budget& budget);
    std::vector<Part> reopened();

    std::optional<Part> whole_;
    double ticks_;
};

}  // namespace thtw

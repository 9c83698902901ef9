// The trace of an edge on a bag is the part of the bag that it holds. Covers depend on nothing else.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/problem.hpp"

namespace thtw {

// A small hypergraph of its own. Its vertices are places in the bag.
struct Traces {
    std::vector<int> edges;  // the problem's number for each trace
    Flags heavy;
    Sets members;  // sorted
    Sets holders;
    std::vector<const BagValue*> weights;  // the problem's, by its own numbers

    int size() const { return length(edges); }
    int vertices() const { return holders.size(); }

    // In the load, and in every weight.
    bool is_as_light(int one, int other) const {
        return heavy[one] <= heavy[other] && std::ranges::all_of(weights, [&](const BagValue* value) {
                   return value->by_edge[edges[one]] <= value->by_edge[edges[other]];
               });
    }

    // Without those that lie inside another that is as light. Under the special condition only an equal one will do.
    // Light ones come first, and then large ones.
    Traces undominated(bool only_equal = false) const;
};

class Tracer {
  public:
    // The traces come in the order of the edges, or in one that the seed fixes.
    explicit Tracer(const Problem& problem, std::optional<std::uint64_t> seed = {});

    // A trace that is left out equals one that is there, of an edge as light. It is valid until the next call.
    const Traces& of(Span bag);

  private:
    const Problem& problem_;
    std::vector<int> rank_;      // by edge
    std::vector<int> lightest_;  // by vertex: its first light edge, or else its first
    std::vector<int> trace_of_;  // by edge, and -1 between calls
    Traces traces_;
};

}  // namespace thtw

// Clique separators, and separators that safe contractions turn into cliques (Bodlaender and Koster; Tamaki).
#pragma once

#include <vector>

#include "reductions/splitter.hpp"

namespace thtw {

// Tries the separators of a triangulation from the leaves up, and cuts off what lies behind the safe ones.
class Sweep {
  public:
    // The bags of what is removed outright are added to `bags`.
    Sweep(Part& part, const SafeBags* safe, Sets& bags, Budget& budget);

    // The parts that replace this one, or none if no separator was safe. The order may stop short.
    std::vector<Part> along(Span order);

    // That of a minimal triangulation, which keeps every clique minimal separator. Each variant breaks ties its own
    // way.
    std::vector<int> minimal_order(int variant);

  private:
    using Set = DynamicBitset;

    // Vertices that were eliminated behind one separator, and the most that their bags cost.
    struct Side {
        Set vertices;
        BagCosts costs{};

        void absorb(const Side& other);
    };

    bool cut(const Set& separator, const Side& side);
    bool completes(const Set& separator, const Set& side);
    Part subgraph(const Set& vertices) const;

    Part& part_;
    const SafeBags* safe_;
    Sets& bags_;
    Budget& budget_;
    int n_;
    std::vector<Set> adjacent_, takeable_;
    std::vector<Set> later_;  // each vertex's neighbours when it is eliminated
    Set left_;
    std::vector<Part> cut_off_;
};

}  // namespace thtw

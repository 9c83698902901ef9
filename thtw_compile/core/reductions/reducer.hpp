// Cuts a problem into pieces that can be solved apart.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "covers/cover_solver.hpp"
#include "reductions/pieces.hpp"
#include "reductions/splitter.hpp"

namespace thtw {

// Reduces one problem again and again. While width and load only rise, it goes on from where it stopped.
// It heeds neither totals, nor layers, nor the shape.
class Reducer {
  public:
    explicit Reducer(const Problem& problem) : problem_(problem), maker_(problem), solver_(problem) {}

    // For these limits, and for higher ones on width and load: the problem has an answer within them if and only if
    // every piece has one, and `lift` keeps within them. The largest piece comes first.
    Reduction reduce(const Limits& limits, Budget& budget);

  private:
    void add_minors(Reduction& reduction, Splitter& splitter, const Limits& limits, Budget& budget);
    void add_atoms(Reduction& reduction, const Splitter& splitter, const Limits& limits, Budget& budget);
    void add_induced(Reduction& reduction, Span vertices);

    const Problem& problem_;
    PieceMaker maker_;
    CoverSolver solver_;
    Limits limits_;
    std::optional<Splitter> splitter_;
    std::map<std::vector<int>, std::shared_ptr<const Piece>> induced_;
};

// Cuts at clique separators alone, so that totals add up: the maximal bags of the pieces' minimal triangulations and
// the reduction's own bags are those of the whole. Some answer must be within the limits.
// The `ignored` vertices are left out, and at the end put into every bag.
Reduction atoms(const Problem& problem, const Limits& limits, const std::vector<int>& ignored, Budget& budget);

// The part of a total that no piece's search counts: its offset, and the reduction's own bags or the graph's edges.
Integer fixed_total(const Problem& problem, const Reduction& atoms, const std::string& name);

}  // namespace thtw

// Pieces as problems of their own, and the way back from their answers.
#pragma once

#include <memory>
#include <vector>

#include "covers/traces.hpp"
#include "model/decomposition.hpp"

namespace thtw {

struct Piece {
    Problem problem;
    Sets vertices;           // the originals that each vertex stands for: itself, then its twins
    std::vector<int> edges;  // the original of each

    // The bags and covers of an answer, under the original numbers, are added to these.
    void add_originals(const Decomposition& answer, Sets& bags, std::vector<Cover>& covers) const;
};

// A piece has the traces that no other dominates, and the model's limits and costs.
class PieceMaker {
  public:
    explicit PieceMaker(const Problem& problem) : problem_(problem), tracer_(problem) {}

    // Its vertex i is vertices[i]. Under tw the graph may be any minor.
    std::shared_ptr<Piece> with_graph(Span vertices, Graph graph);
    std::shared_ptr<Piece> induced(Span vertices) {
        return with_graph(vertices, thtw::induced(problem_.graph, vertices));
    }

    // The searches lead towards the highest vertex, and greedy passes start at the lowest: both gain by this numbering.
    std::shared_ptr<Piece> by_degree(Span vertices);

    // Vertices in the same edges, and with the same neighbours, are one. No cost but the cover may tell them apart.
    std::shared_ptr<Piece> without_twins(Span vertices);

  private:
    const Problem& problem_;
    Tracer tracer_;
};

struct Reduction {
    explicit Reduction(const Problem& problem) : n(problem.size()), measure(problem.measure) {}

    int n;
    Measure measure;
    std::vector<std::shared_ptr<const Piece>> pieces;
    Sets bags;  // of what was removed outright
    std::vector<Cover> covers;
    std::vector<int> shared;  // these vertices join every bag
    Cover shared_cover;

    // An answer to the problem, from one for each piece.
    Decomposition lift(const std::vector<Decomposition>& answers) const;
};

}  // namespace thtw

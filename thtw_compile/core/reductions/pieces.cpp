#include "reductions/pieces.hpp"

#include <map>

namespace thtw {

void Piece::add_originals(const Decomposition& answer, Sets& bags, std::vector<Cover>& covers) const {
    for (Span bag : answer.bags) {
        for (int v : bag) bags.members.insert(bags.members.end(), vertices[v].begin(), vertices[v].end());
        bags.close();
    }
    for (const Cover& cover : answer.covers)
        for (int& e : covers.emplace_back(cover).edges) e = edges[e];
}

std::shared_ptr<Piece> PieceMaker::with_graph(Span vertices, Graph graph) {
    auto piece = std::make_shared<Piece>();
    Problem& own = piece->problem;
    own.measure = problem_.measure;
    own.graph = std::move(graph);
    for (const int& v : vertices) {
        piece->vertices.push_back({&v, 1});
        if (!own.has_covers()) own.heavy.push_back(problem_.heavy[v]);
    }
    if (own.has_covers()) {
        Traces traces = tracer_.of(vertices).undominated(own.has_special_condition());
        piece->edges = std::move(traces.edges);
        own.heavy = std::move(traces.heavy), own.edges = std::move(traces.members),
        own.incidence = std::move(traces.holders);
    }
    own.model = problem_.model.induced(vertices, piece->edges);
    return piece;
}

std::shared_ptr<Piece> PieceMaker::by_degree(Span vertices) {
    const Graph own = thtw::induced(problem_.graph, vertices);
    std::vector<int> sorted = numbers(own.size());
    sort_by(sorted, [&](int at) { return own.size(at); });
    for (int& at : sorted) at = vertices[at];
    return induced(sorted);
}

std::shared_ptr<Piece> PieceMaker::without_twins(Span vertices) {
    std::shared_ptr<Piece> whole = induced(vertices);
    std::map<std::pair<std::vector<int>, std::vector<int>>, int> kinds;
    std::vector<int> kind_of, firsts;
    for (int at = 0; at < length(vertices); ++at) {
        std::vector<int> around = copy_of(whole->problem.graph[at]);
        around.insert(std::lower_bound(around.begin(), around.end(), at), at);
        const auto [kind, is_new] = kinds.try_emplace({copy_of(whole->problem.incidence[at]), around}, length(firsts));
        if (is_new) firsts.push_back(at);
        kind_of.push_back(kind->second);
    }
    if (firsts.size() == vertices.size()) return whole;
    // From the piece, and not from the problem: a dominated edge may hold one twin without the other.
    std::shared_ptr<Piece> piece = PieceMaker(whole->problem).induced(firsts);
    for (int& e : piece->edges) e = whole->edges[e];
    piece->vertices.group(length(firsts), [&](auto add) {
        for (int at = 0; at < length(vertices); ++at) add(kind_of[at], vertices[at]);
    });
    return piece;
}

Decomposition Reduction::lift(const std::vector<Decomposition>& answers) const {
    if (answers.size() != pieces.size()) throw std::invalid_argument("each piece needs one answer");
    Sets all = bags;
    std::vector<Cover> all_covers = covers;
    for (int at = 0; at < length(pieces); ++at) pieces[at]->add_originals(answers[at], all, all_covers);
    if (!shared.empty()) {
        const Sets own = std::exchange(all, {});
        all.push_back(shared);
        for (Span bag : own) {
            all.members.insert(all.members.end(), shared.begin(), shared.end());
            all.push_back(bag);
        }
        if (measure != Measure::tw) all_covers.insert(all_covers.begin(), Cover());
        for (Cover& cover : all_covers) cover = cover + shared_cover;
    }
    // The special condition ties each piece to its root.
    return measure == Measure::hw ? rooted(n, all, all_covers, false) : glued(n, all, all_covers);
}

}  // namespace thtw

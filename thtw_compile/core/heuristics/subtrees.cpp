#include "heuristics/subtrees.hpp"

#include <cmath>

namespace thtw {
namespace {

double ticks_a_pass(const Graph& graph) { return static_cast<double>(2 * std::int64_t{graph.size()} + graph.total()); }

// Of two trees that are as deep, the one with fewer vertices near the bottom is nearer to a gain.
double depth(Span sizes) {
    const int most = std::ranges::max(sizes);
    double crowd = 0;
    for (int size : sizes) crowd += size + 20 > most ? std::ldexp(1.0, size - most) : 0;
    return most + 1 - 1 / crowd;
}

}  // namespace

Subtree::Subtree(const Problem& problem, const std::vector<int>& order, Budget& budget)
    : whole_order_(std::make_shared<std::vector<int>>(order)),
      originals_(numbers(problem.size())),
      layers_(problem.model.layers),
      graph_(problem.graph) {
    own_.graph = graph_;
    own_.heavy.resize(own_.size());
    own_.model.shape.is_nested = problem.model.shape.is_nested;
    offer(order, budget);
}

Subtree::Subtree(const Subtree& whole, int begin, int end, Budget& budget)
    : whole_order_(whole.whole_order_),
      begin_(whole.begin_ + begin),
      above_(whole.above_ + whole.tree_.sizes[whole.order_[end - 1]] - 1) {
    std::vector<int> order(whole.order_.begin() + begin, whole.order_.begin() + end), vertices = order;
    std::ranges::sort(vertices);
    for (int& v : order) v = place_in(vertices, v);
    for (int v : vertices) {
        originals_.push_back(whole.originals_[v]);
        if (!whole.layers_.empty()) layers_.push_back(whole.layers_[v]);
    }
    own_.graph = graph_ = induced(whole.graph_, vertices);
    own_.heavy.resize(own_.size());
    own_.model.shape = whole.own_.model.shape;
    if (!own_.model.shape.is_nested) {
        for (int v : neighbourhood(whole.graph_, vertices)) vertices.push_back(v);
        graph_ = induced(whole.graph_, vertices);
    }
    budget.spend(200 + 5 * ticks_a_pass(graph_));
    offer(std::move(order), budget);
}

bool Subtree::offer(std::vector<int> order, Budget& budget) {
    const int n = own_.size();
    if (!layers_.empty()) sort_by(order, [&](int v) { return layers_[v]; });
    for (int v = n; v < graph_.size(); ++v) order.push_back(v);
    EliminationTree tree = elimination_tree(graph_, order, own_.model.shape);
    budget.spend(50 + 2 * ticks_a_pass(graph_));
    order.resize(n), tree.parents.resize(n), tree.sizes.resize(n);
    const double cost = own_.model.shape.is_nested ? above_ + depth(tree.sizes)
                                                   : std::accumulate(tree.sizes.begin(), tree.sizes.end(), 0.0);
    if (cost >= cost_) return false;
    std::ranges::replace_if(
        tree.parents, [&](int parent) { return parent >= n; }, -1);
    cost_ = cost, order_ = postorder(order, tree.parents), tree_ = std::move(tree);
    for (int at = 0; at < n; ++at) (*whole_order_)[begin_ + at] = originals_[order_[at]];
    return true;
}

std::vector<int> Subtree::greedy(GreedyRule rule, std::uint64_t seed, Budget& budget) const {
    Random random(seed);
    rule.tiers = layers_;
    rule.tiers.resize(own_.size());
    rule.tiers.resize(graph_.size(), std::ranges::max(rule.tiers) + 1);
    GreedyOrder found = greedy_order(graph_, rule, random, budget);
    std::erase_if(found.order, [&](int v) { return v >= own_.size(); });
    return found.gone < own_.size() ? std::vector<int>() : found.order;
}

std::vector<Subtree> Subtree::parts(int least, int most, Budget& budget) const {
    std::vector<int> spans(order_.size(), 1);
    for (int v : order_)
        if (tree_.parents[v] >= 0) spans[tree_.parents[v]] += spans[v];
    std::vector<Subtree> found;
    for (int end = length(order_); end > 0;) {
        const int span = spans[order_[end - 1]];
        if (least <= span && span <= most) found.push_back({*this, end - span, end, budget});
        end -= span <= most ? span : 1;
    }
    return found;
}

}  // namespace thtw

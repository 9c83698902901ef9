// The search over potential maximal cliques, for totals: a block costs what its top bag adds to its children.
//
// That recursion is Bouchitte and Todinca's. Blocks are taken by size, so each has its best cost before it is used.
// The limits prune: a set of vertices is dropped if a decomposition with it in one bag must pass them.
#include <cmath>

#include "graph/connectivity.hpp"
#include "search/cliques.hpp"
#include "search/search.hpp"

namespace thtw {
namespace {

using Costs = std::vector<Integer>;  // by total

struct Total {
    const BagValue& value;  // a product with each factor at least 2, summed over the bags; or a sum of pairs
    RoughLimit most;
    TotalSearch::PairFacts facts{};
};

bool is_no_worse(const Costs& a, const Costs& b) {
    return std::equal(a.begin(), a.end(), b.begin(), std::less_equal());
}

template <class Set>
class FrontSearch : CliqueEnumeration<Set> {
    using CliqueEnumeration<Set>::graph_, CliqueEnumeration<Set>::blocks_, CliqueEnumeration<Set>::queue_;

  public:
    FrontSearch(const BitGraph<Set>& graph, BagTest<Set>& test, Budget& budget, std::vector<Total> totals)
        : CliqueEnumeration<Set>(graph, test, budget), totals_(std::move(totals)), least_(totals_.size()) {
        for (const Total& total : totals_) {
            GroupedValue<Set>& value = values_.emplace_back(total.value, graph.n);
            if (!value.is_product()) value.ignore_pairs(graph.neighbours);
            std::vector<Set>& weightless = weightless_.emplace_back();
            for (int v = 0; v < graph.n && total.facts.connectivity > 0; ++v) {
                weightless.push_back(graph.vertices - graph.none.with(v));
                for (const auto& group : value.rows[v]) weightless[v] -= group.vertices;
            }
        }
    }

    std::vector<TotalSearch::Option> run(bool has_covers) {
        for (int v = 0; v < graph_.n; ++v) this->seed(v);
        while (smallest_ < graph_.n) {
            if (queue_[smallest_].empty()) {
                ++smallest_;
                continue;
            }
            if (this->budget_.is_spent()) throw OutOfBudget();
            make_final(fronts_[queue_[smallest_].back().component]);
            this->combine_next(smallest_);
        }
        std::vector<TotalSearch::Option> options;
        for (const Label& label : fronts_[graph_.vertices].labels)
            options.emplace_back(label.costs, unfolded(label, has_covers));
        return options;
    }

  private:
    // One best trade-off for a block.
    struct Label {
        Costs costs;
        Set bag;
        std::vector<std::pair<Set, int>> children;  // each component under the bag, and which of its labels
    };

    struct Front {
        std::vector<Label> labels;
        std::vector<double> least;  // by total, roughly, over all labels, once these are final

        bool is_final() const { return !least.empty(); }
    };

    const Front* final_front(const Set& component) const {
        const auto found = fronts_.find(component);
        return found != fronts_.end() && found->second.is_final() ? &found->second : nullptr;
    }

    void insert(std::vector<Label>& labels, Label label) const {
        for (int k = 0; k < length(totals_); ++k)
            if (label.costs[k] > totals_[k].most.exact) return;
        for (const Label& each : labels)
            if (is_no_worse(each.costs, label.costs)) return;
        std::erase_if(labels, [&](const Label& each) { return is_no_worse(label.costs, each.costs); });
        labels.push_back(std::move(label));
    }

    // What vertices cost just by sharing a bag. Pruning is in floating point, and only the labels are exact.
    double pairs_within(int k, const Set& vertices) const {
        return values_[k].is_product() ? 0 : values_[k].roughly(vertices);
    }

    // A lower bound on what a block costs.
    double least(int k, const Block<Set>& block) const {
        if (const Front* front = final_front(block.component)) return front->least[k];
        if (values_[k].is_product()) return 2 * values_[k].roughly(block.separator);
        const TotalSearch::PairFacts& facts = totals_[k].facts;
        if (facts.connectivity == 0) return 0;
        // The later neighbours of each vertex separate the graph, and the last one has the block's separator.
        int twice = 2 * (facts.connectivity * (block.component.size() - 1) + block.separator.size());
        for (int v : block.component)
            twice -=
                weightless_[k][v].size_within(block.component) + 2 * weightless_[k][v].size_within(block.separator);
        return std::max(0, twice / 2) * facts.lightest.approximate();
    }

    bool is_hopeless(const Set& inside) override {
        for (int k = 0; k < length(totals_); ++k) {
            double sum = pairs_within(k, inside);
            for (const Block<Set>& block : blocks_) sum += least(k, block);
            if (totals_[k].most.surely_refuses(sum)) return true;
        }
        return false;
    }

    // It leaves in `least_` what the crib costs at least under this clique.
    bool is_affordable(const Set& clique, const Set& outlet, const Set& crib) {
        for (int k = 0; k < length(totals_); ++k) {
            double inside = values_[k].roughly(clique), outside = 0;
            for (const Block<Set>& block : blocks_)
                (block.component.intersects(crib) ? inside : outside) += least(k, block);
            if (totals_[k].most.surely_refuses(inside + outside)) return false;
            least_[k] = inside - pairs_within(k, outlet);
        }
        return true;
    }

    bool surely_beats(const Label& label) const {
        for (int k = 0; k < length(totals_); ++k)
            if (!std::isfinite(least_[k]) || label.costs[k].approximate() + totals_[k].most.error > least_[k])
                return false;
        return true;
    }

    void settle(const Set& clique, const Set& outlet, const Set& crib) override {
        const auto known = fronts_.find(crib);
        const bool is_new = known == fronts_.end();
        if ((!is_new && known->second.is_final()) || !is_affordable(clique, outlet, crib)) return;
        if (!is_new && std::any_of(known->second.labels.begin(), known->second.labels.end(),
                                   [&](const Label& each) { return surely_beats(each); }))
            return;
        if (!this->is_supported(clique, crib, [&](const Set& each) { return final_front(each) != nullptr; })) return;
        std::vector<Label> offers{{{}, clique, {}}};
        for (const GroupedValue<Set>& value : values_)
            offers[0].costs.push_back(value.exactly(clique) - (value.is_product() ? 0 : value.exactly(outlet)));
        for (const Block<Set>& block : blocks_)
            if (block.component.intersects(crib)) offers = extended(offers, block.component);
        std::vector<Label> labels = is_new ? std::vector<Label>() : std::move(known.value().labels);
        for (Label& offer : offers) insert(labels, std::move(offer));
        if (labels.empty()) return;
        if (crib == graph_.vertices && length(totals_) == 1) totals_[0].most = RoughLimit(labels[0].costs[0] - 1);
        fronts_[crib].labels = std::move(labels);
        if (is_new) queue_[crib.size()].push_back({crib, outlet});
        smallest_ = std::min(smallest_, crib.size());
    }

    void make_final(Front& front) const {
        front.least.assign(totals_.size(), infinity);
        for (const Label& label : front.labels)
            for (int k = 0; k < length(totals_); ++k)
                front.least[k] = std::min(front.least[k], label.costs[k].approximate());
    }

    // The best ways to add one more child.
    std::vector<Label> extended(const std::vector<Label>& labels, const Set& child) const {
        const std::vector<Label>& options = final_front(child)->labels;
        std::vector<Label> longer;
        for (const Label& label : labels)
            for (int pick = 0; pick < length(options); ++pick) {
                Label more = label;
                for (int k = 0; k < length(totals_); ++k) more.costs[k] += options[pick].costs[k];
                more.children.emplace_back(child, pick);
                insert(longer, std::move(more));
                this->budget_.spend(20 + length(longer));
            }
        return longer;
    }

    Decomposition unfolded(const Label& root, bool has_covers) {
        Sets bags;
        std::vector<Cover> covers;
        for (std::vector<const Label*> stack{&root}; !stack.empty();) {
            const Label& label = *stack.back();
            stack.pop_back();
            bags.push_back(label.bag.members());
            if (has_covers) covers.push_back(this->test_.cover(label.bag));
            for (const auto& [component, pick] : label.children) stack.push_back(&fronts_.at(component).labels[pick]);
        }
        return rooted(graph_.n, bags, covers, true);
    }

    std::vector<Total> totals_;
    std::vector<GroupedValue<Set>> values_;
    std::vector<std::vector<Set>> weightless_;  // by total and vertex: the others with which it weighs nothing
    std::vector<double> least_;
    SetMap<Set, Front> fronts_;
    int smallest_ = 0;  // no inner block that is yet to be combined is smaller
};

}  // namespace

const TotalSearch::PairFacts& TotalSearch::pair_facts(const std::string& name, Budget& budget) {
    if (pair_facts_.contains(name)) return pair_facts_.at(name);
    const std::int64_t n = problem_.size();
    GroupedValue<DynamicBitset> value(problem_.model.costs.at(name).prices[0].value, problem_.size());
    value.ignore_pairs(adjacency_matrix<DynamicBitset>(problem_.graph));
    std::optional<Integer> lightest;
    std::int64_t weightless = n * (n - 1);
    for (const auto& row : value.rows)
        for (const auto& group : row) {
            lightest = std::min(lightest.value_or(group.weight), group.weight);
            weightless -= group.vertices.size();
        }
    // The later neighbours of each vertex are a separator at least. That says nothing unless it forces more edges
    // than there are.
    const int k = connectivity(problem_.graph, static_cast<int>(problem_.graph.total() / (2 * n) + 1), budget);
    return pair_facts_[name] = {lightest.value_or(1), k, k * n - k * (k + 1) / 2 - weightless / 2};
}

std::pair<Integer, Integer> TotalSearch::first_bound(const std::string& name, Budget& budget) {
    const BagValue& value = problem_.model.costs.at(name).prices[0].value;
    if (value.is_on_pairs()) {
        const PairFacts& facts = pair_facts(name, budget);
        return {std::max<std::int64_t>(facts.fewest, 0) * facts.lightest, facts.lightest};
    }
    // The first bag is some vertex's closed neighbourhood.
    Integer least = value.weight(0) * value.of(problem_.graph[0]);
    for (int v = 1; v < problem_.size(); ++v) least = std::min(least, value.weight(v) * value.of(problem_.graph[v]));
    return {least, least};
}

std::vector<TotalSearch::Option> TotalSearch::front(const Limits& limits,
                                                    const std::vector<std::pair<std::string, Integer>>& totals,
                                                    Budget& budget) {
    Decision decision{problem_, measured(limits), problem_.bag_limits(limits), fractional_, budget};
    std::vector<Total> own;
    int largest = problem_.size();
    for (const auto& [name, most] : totals) {
        Total& total = own.emplace_back(Total{problem_.model.costs.at(name).prices[0].value, RoughLimit(most)});
        if (!total.value.is_on_pairs()) {
            decision.bag_limits.push_back({total.value, most});
            continue;
        }
        // Past k + 1 vertices, a bag's first ones have 1, 2, ... later neighbours more than they need.
        total.facts = pair_facts(name, budget);
        const auto spare = (most / total.facts.lightest - total.facts.fewest).clamped(0, no_limit);
        const auto more = static_cast<int>((std::sqrt(8.0 * static_cast<double>(spare) + 1.5) - 1) / 2);
        largest = std::min(largest, total.facts.connectivity + 1 + more);
    }
    return with_bitset<1, 2, 4, 8>(problem_.size(), [&]<class Set>(const Set&) {
        const BitGraph<Set> graph(problem_.graph);
        BagTest<Set> test(decision);
        test.most = std::min(test.most, largest);
        return FrontSearch<Set>(graph, test, budget, own).run(problem_.has_covers());
    });
}

}  // namespace thtw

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
    Integer most;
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
        : CliqueEnumeration<Set>(graph, test, budget),
          totals_(std::move(totals)),
          own_(totals_.size()),
          least_(own_),
          room_(own_) {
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
            fronts_[queue_[smallest_].back()].is_final = true;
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
        std::vector<int> picks;  // for each component under the bag, which of its labels
    };

    struct Front {
        std::vector<Label> labels;
        bool is_final = false;
    };

    const Front* final_front(const Set& component) const {
        const auto found = fronts_.find(component);
        return found != fronts_.end() && found->second.is_final ? &found->second : nullptr;
    }

    static bool is_beaten(const Costs& costs, const std::vector<Label>& labels) {
        return std::any_of(labels.begin(), labels.end(),
                           [&](const Label& each) { return is_no_worse(each.costs, costs); });
    }

    void insert(std::vector<Label>& labels, Label label) const {
        if (!is_no_worse(label.costs, room_) || is_beaten(label.costs, labels)) return;
        std::erase_if(labels, [&](const Label& each) { return is_no_worse(label.costs, each.costs); });
        labels.push_back(std::move(label));
    }

    Integer value(int k, const Set& bag) const { return values_[k].of(bag, totals_[k].most); }

    // What vertices cost just by sharing a bag.
    Integer pairs_within(int k, const Set& vertices) const { return values_[k].is_product() ? 0 : value(k, vertices); }

    // A lower bound on what a block costs.
    Integer least(int k, const Block<Set>& block) const {
        if (const Front* front = final_front(block.component)) {
            const Integer* lowest = &front->labels[0].costs[k];
            for (const Label& label : front->labels) lowest = &std::min(*lowest, label.costs[k]);
            return *lowest;
        }
        if (values_[k].is_product()) return 2 * value(k, block.separator);
        const TotalSearch::PairFacts& facts = totals_[k].facts;
        if (facts.connectivity == 0) return 0;
        // The later neighbours of each vertex separate the graph, and the last one has the block's separator.
        int twice = 2 * (facts.connectivity * (block.component.size() - 1) + block.separator.size());
        for (int v : block.component)
            twice -=
                weightless_[k][v].size_within(block.component) + 2 * weightless_[k][v].size_within(block.separator);
        return std::max(0, twice / 2) * facts.lightest;
    }

    bool is_hopeless(const Set& inside) override {
        for (int k = 0; k < length(totals_); ++k) {
            Integer sum = pairs_within(k, inside);
            for (const Block<Set>& block : blocks_) sum += least(k, block);
            if (sum > totals_[k].most) return true;
        }
        return false;
    }

    // Sets what the clique adds to its block, the least that the block then costs, and what the outside leaves for it.
    bool is_affordable(const Set& clique, const Set& outlet, const Set& crib) {
        for (int k = 0; k < length(totals_); ++k) {
            const Integer above = pairs_within(k, outlet);
            least_[k] = own_[k] = value(k, clique) - above;
            room_[k] = totals_[k].most - above;
            for (const Block<Set>& block : blocks_) {
                if (block.component.intersects(crib))
                    least_[k] += least(k, block);
                else
                    room_[k] -= least(k, block);
            }
            if (least_[k] > room_[k]) return false;
        }
        return true;
    }

    void settle(const Set& clique, const Set& outlet, const Set& crib) override {
        const auto known = fronts_.find(crib);
        const bool is_new = known == fronts_.end();
        if ((!is_new && known->second.is_final) || !is_affordable(clique, outlet, crib)) return;
        if (!is_new && is_beaten(least_, known->second.labels)) return;
        if (!this->is_supported(clique, crib, [&](const Set& each) { return final_front(each) != nullptr; })) return;
        std::vector<Label> offers{{own_, clique, {}}};
        for (const Block<Set>& block : blocks_)
            if (block.component.intersects(crib)) offers = extended(offers, final_front(block.component)->labels);
        if (offers.empty()) return;
        std::vector<Label>& labels = fronts_[crib].labels;
        for (Label& offer : offers) insert(labels, std::move(offer));
        if (crib == graph_.vertices && length(totals_) == 1) totals_[0].most = labels[0].costs[0] - 1;
        if (is_new) queue_[crib.size()].push_back(crib);
        smallest_ = std::min(smallest_, crib.size());
    }

    // The best ways to add one more child.
    std::vector<Label> extended(const std::vector<Label>& labels, const std::vector<Label>& child) const {
        std::vector<Label> longer;
        for (const Label& label : labels)
            for (int pick = 0; pick < length(child); ++pick) {
                Label more = label;
                for (int k = 0; k < length(totals_); ++k) more.costs[k] += child[pick].costs[k];
                more.picks.push_back(pick);
                insert(longer, std::move(more));
                this->budget_.spend(20 + length(longer));
            }
        return longer;
    }

    Decomposition unfolded(const Label& root, bool has_covers) {
        Sets bags;
        std::vector<Cover> covers;
        for (std::vector<std::pair<Set, const Label*>> stack{{graph_.vertices, &root}}; !stack.empty();) {
            const auto [component, label] = stack.back();
            stack.pop_back();
            bags.push_back(label->bag.members());
            if (has_covers) covers.push_back(this->test_.cover(label->bag));
            graph_.find_blocks(component - label->bag, blocks_);
            for (int at = 0; at < length(blocks_); ++at)
                stack.emplace_back(blocks_[at].component, &fronts_.at(blocks_[at].component).labels[label->picks[at]]);
        }
        return rooted(graph_.n, bags, covers, true);
    }

    std::vector<Total> totals_;
    std::vector<GroupedValue<Set>> values_;
    std::vector<std::vector<Set>> weightless_;  // by total and vertex: the others with which it weighs nothing
    Costs own_, least_, room_;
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
        Total& total = own.emplace_back(Total{problem_.model.costs.at(name).prices[0].value, most});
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
    return with_bitset(problem_.size(), [&]<class Set>(const Set&) {
        const BitGraph<Set> graph(problem_.graph);
        BagTest<Set> test(decision);
        test.most = std::min(test.most, largest);
        return FrontSearch<Set>(graph, test, budget, own).run(problem_.has_covers());
    });
}

}  // namespace thtw

// The test that every bag must pass. The searches rely on one thing only: a passing bag's subsets pass too.
#pragma once

#include <optional>
#include <vector>

#include "covers/cover_search.hpp"
#include "search/blocks.hpp"
#include "search/fractional_test.hpp"
#include "search/grouped_value.hpp"

namespace thtw {

// What is asked of one connected problem. An empty bag keeps all the limits.
struct Decision {
    const Problem& problem;
    MeasuredLimits limits;
    std::vector<BagLimit> bag_limits;
    FractionalTest& fractional;
    Budget& budget;

    // No bag that passes has more vertices.
    int largest_bag() const;
};

template <class Set>
class BagTest {
  public:
    const int width, load;  // rounded down
    int most;               // vertices

    explicit BagTest(const Decision& decision)
        : width(std::min(decision.limits[WIDTH].whole(), decision.problem.size())),
          load(std::min(decision.limits[LOAD].whole(), decision.problem.size())),
          most(decision.largest_bag()),
          decision_(decision),
          n_(decision.problem.size()),
          heavy_(n_),
          choosy_(n_) {
        const Problem& problem = decision.problem;
        std::vector<WeightLimit> weights;
        for (const BagLimit& limit : decision.bag_limits)
            limit.value.is_on_cover() ? weights.push_back({&limit.value, limit.most}) : impose(limit);
        if (!problem.has_covers()) {
            for (int v = 0; v < n_; ++v)
                if (problem.heavy[v] && load < most) heavy_.insert(v), has_more_limits_ = true;
            return;
        }
        known_.max_load_factor(0.8F);
        traces_ = Tracer(problem).of(numbers(n_)).undominated(problem.has_special_condition());
        covers_.emplace(traces_, decision.limits[LOAD].most > 0, 8, std::move(weights));
        for (const auto& fact : decision.fractional.facts())
            if (fact.holds_within(decision.limits)) remember(fact);
    }

    const Traces& traces() const { return traces_; }
    const CoverSearch<Set>& covers() const { return *covers_; }

    bool passes(const Set& bag) { return may_pass(bag) && (!covers_ || has_cover(bag)); }

    // Quick, and never false for a bag that passes.
    bool may_pass(const Set& bag) const {
        return keeps_limits(bag) && !(covers_ && (covers_->is_too_scattered(bag, width, load) ||
                                                  (covers_->is_weighed() && covers_->is_too_dear(bag, {}))));
    }

    bool is_size_alone() const { return !has_more_limits_ && !covers_; }

    // All but the cover.
    bool keeps_limits(const Set& bag) const { return bag.size() <= most && (!has_more_limits_ || keeps_the_rest(bag)); }

    // The vertices that cannot join these.
    Set shunned(const Set& bag) const {
        Set shunned(n_);
        for (int v : bag& choosy_) shunned |= apart_[v];
        return shunned;
    }

    bool has_whole_cover(const Set& bag, const Set* barred = nullptr) {
        return covers_->find(bag, width, load, decision_.budget, barred);
    }

    // For a bag that is known to have one.
    Cover cover(const Set& bag, const Set* barred = nullptr) {
        if (decision_.problem.is_fractional())
            return decision_.fractional.cover(bag.members(), decision_.limits, decision_.budget);
        if (!has_whole_cover(bag, barred)) throw std::logic_error("a bag that has passed has no cover");
        Cover cover;
        for (int at : covers_->chosen()) cover.edges.push_back(traces_.edges[at]);
        return cover;
    }

  private:
    void impose(const BagLimit& limit) {
        has_more_limits_ = true;
        const BagValue& value = limit.value;
        if (value.kind == BagValue::Kind::pair_max) {
            const GroupedValue<Set> grouped(value, n_);
            for (int v = 0; v < n_; ++v)
                for (const auto& group : grouped.rows[v])
                    if (group.weight > limit.most) keep_apart(v, group.vertices);
        } else if (length(value.vertices) == 2 && std::max(value.weights[0], value.weights[1]) <= limit.most) {
            for (int v : value.vertices)
                if (value.of(value.vertices) > limit.most) keep_apart(v, Set(n_, value.vertices) - Set(n_).with(v));
        } else {
            values_.emplace_back(GroupedValue<Set>(value, n_), RoughLimit(limit.most));
        }
    }

    void keep_apart(int v, const Set& others) {
        apart_.resize(n_, Set(n_));
        apart_[v] |= others;
        choosy_.insert(v);
    }

    bool keeps_the_rest(const Set& bag) const {
        if (bag.size_within(heavy_) > load || (!apart_.empty() && bag.intersects(shunned(bag)))) return false;
        return std::all_of(values_.begin(), values_.end(),
                           [&](const auto& each) { return each.first.is_within(bag, each.second); });
    }

    bool has_cover(const Set& bag) {
        if (const auto known = known_.find(bag); known != known_.end()) return known->second;
        const bool answer = decision_.problem.is_fractional() ? has_fractional_cover(bag) : has_whole_cover(bag);
        return known_[bag] = answer;
    }

    bool has_fractional_cover(const Set& bag) {
        decision_.budget.spend(length(refuted_) + length(covered_));
        for (const Set& each : refuted_)
            if (each.is_subset_of(bag)) return false;
        for (const Set& each : covered_)
            if (bag.is_subset_of(each)) return true;
        if (covers_->has_greedy_cover(bag, width, load)) return true;
        const auto& fact = decision_.fractional.solve(bag.members(), decision_.limits, decision_.budget);
        remember(fact);
        return fact.has_cover;
    }

    // When there are too many to look through, the older half goes.
    void remember(const FractionalTest::Fact& fact) {
        constexpr int most_kept = 1024;
        std::vector<Set>& sets = fact.has_cover ? covered_ : refuted_;
        if (length(sets) == most_kept) sets.erase(sets.begin(), sets.begin() + most_kept / 2);
        sets.emplace_back(n_, fact.vertices);
    }

    const Decision& decision_;
    int n_;
    bool has_more_limits_ = false;
    Set heavy_;
    Set choosy_;              // the vertices that keep apart from some others
    std::vector<Set> apart_;  // by vertex: from which
    std::vector<std::pair<GroupedValue<Set>, RoughLimit>> values_;

    Traces traces_;
    std::optional<CoverSearch<Set>> covers_;
    SetMap<Set, bool> known_;
    std::vector<Set> refuted_, covered_;
};

}  // namespace thtw

#include "covers/cheapest.hpp"

#include "base/random.hpp"

namespace thtw {
namespace {

// One cost that depends on covers: width, load, or the prices of a cost of the model that do.
class CoverCost {
  public:
    CoverCost(const Problem& problem, const std::string& name)
        : problem_(problem), which_(name == "load" ? LOAD : WIDTH) {
        if (name != "width" && name != "load") cost_ = &problem.model.costs.at(name);
    }

    bool is_total() const { return cost_ != nullptr && cost_->kind != Cost::Kind::largest; }

    const BagValue* weights() const {
        if (cost_ == nullptr) return nullptr;
        return &std::ranges::find_if(cost_->prices, [](const Price& price) {
                    return price.value.is_on_cover();
                })->value;
    }

    Integer of(const Cover& cover) const {
        if (cost_ == nullptr) return cover.cost(problem_, which_).numerator();
        Integer most = cost_->prices[0].of({}, cover.edges);
        for (const Price& price : cost_->prices) most = std::max(most, price.of({}, cover.edges));
        return most;
    }

    CoverLimits at_most(const Integer& most, CoverLimits limits) const {
        if (cost_ == nullptr) limits.measured[which_] = std::min(limits.measured[which_], Limit{most});
        if (cost_ != nullptr) limits.add(*cost_, most);
        return limits;
    }

  private:
    const Problem& problem_;
    Measured which_;
    const Cost* cost_ = nullptr;
};

bool is_on_covers(const Problem& problem, const std::string& name) {
    return name == "width" || name == "load" || problem.model.is_on_covers(name);
}

}  // namespace

std::vector<Cover> cheapest_covers(CoverSolver& solver, const Sets& bags, std::vector<Cover> known,
                                   const CoverGoal& goal, Budget& budget) {
    const Problem& problem = solver.problem();
    std::vector<std::pair<CoverCost, std::optional<Integer>>> passes;  // each with the value that is low enough
    for (const auto& [name, limit] : goal.limits)
        if (is_on_covers(problem, name) && !CoverCost(problem, name).is_total())
            passes.emplace_back(CoverCost(problem, name), limit.floor());
    const int limited = length(passes);
    std::vector<std::string> ranking = goal.ranking;
    for (Measured cost : ranking.empty() ? goal.objective : std::vector<Measured>())
        ranking.emplace_back(cost == WIDTH ? "width" : "load");
    for (const std::string& name : ranking)
        if (is_on_covers(problem, name)) passes.emplace_back(CoverCost(problem, name), std::nullopt);
    for (const auto& [name, limit] : goal.limits)
        if (problem.model.is_on_covers(name) && CoverCost(problem, name).is_total())
            passes.emplace_back(CoverCost(problem, name), std::nullopt);

    const CoverLimits all = problem.cover_limits(goal.limits), rules = problem.cover_limits({});
    const BagValue* weights = !rules.weights.empty() ? rules.weights[0].value
                              : passes.empty()       ? nullptr
                                                     : passes[limited < length(passes) ? limited : 0].first.weights();
    for (int at = 0; at < bags.size(); ++at) {
        if (at < length(known) && known[at].is_within(problem, all)) continue;
        solver.take(bags[at], budget);
        if (at == length(known))
            known.push_back(weights != nullptr ? solver.greedy(*weights, budget)
                                               : solver.greedy(preference_for(goal.objective), budget));
        for (const CoverLimits* limits : {&all, &rules})
            if (!known[at].is_within(problem, *limits))
                known[at] = solver.within(*limits, budget, goal.steps).value_or(known[at]);
    }

    // A cost is held at its limit, or at its highest where that is above, until a pass has brought it down.
    std::vector<std::optional<Integer>> held(passes.size());
    for (int pass = 0; pass < limited; ++pass) {
        held[pass] = passes[pass].second;
        for (const Cover& cover : known) held[pass] = std::max(held[pass], {passes[pass].first.of(cover)});
    }
    for (int pass = 0; pass < length(passes); ++pass) {
        auto& [cost, enough] = passes[pass];
        CoverLimits others = rules;
        for (int other = 0; other < length(passes); ++other)
            if (other != pass && held[other]) others = passes[other].first.at_most(*held[other], others);
        std::vector<Integer> costs;
        for (const Cover& cover : known) costs.push_back(cost.of(cover));
        std::vector<int> dearest_first = numbers(bags.size());
        sort_by(dearest_first, [&](int at) { return 0 - costs[at]; });
        for (int at : dearest_first) {
            if (costs[at] <= enough) break;
            solver.take(bags[at], budget);
            while (cost.of(known[at]) > std::max(enough, {cost.of({})}))
                if (auto better = solver.within(cost.at_most(cost.of(known[at]) - 1, others), budget, goal.steps))
                    known[at] = std::move(*better);
                else
                    break;
            if (!cost.is_total()) enough = std::max(enough, {cost.of(known[at])});
        }
        if (cost.is_total()) break;
        held[pass] = enough;
    }
    return known;
}

RoughWeight::RoughWeight(const Problem& problem, const BagValue& value)
    : value_(&value), solver_(problem), by_hash_(256 * std::min(problem.size(), 400) + 1) {}

double RoughWeight::of(Span bag, Budget& budget) {
    constexpr double steps = 20;
    std::uint64_t hash = 1;
    for (int v : bag) hash += Random(v).next();
    auto& [known, weight] = by_hash_[hash % by_hash_.size()];
    if (known == hash) return weight;
    solver_.take(bag, budget);
    Integer least = value_->of_cover(solver_.greedy(*value_, budget).edges);
    while (const auto better = solver_.within({{}, {{value_, least - 1}}}, budget, steps))
        least = value_->of_cover(better->edges);
    known = hash;
    return weight = rough(least);
}

double RoughWeight::of_an_edge() const {
    double sum = 0;
    for (const Integer& weight : value_->by_edge) sum += rough(weight);
    return sum > 0 ? sum / length(value_->by_edge) : 1;
}

double RoughWeight::rough(const Integer& weight) const {
    return value_->kind == BagValue::Kind::product ? logarithm(weight) : std::min(weight.approximate(), 1e150);
}

}  // namespace thtw

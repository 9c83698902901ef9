#include "heuristics/energy.hpp"

#include <cmath>

#include "base/random.hpp"

namespace thtw {
namespace {

constexpr int most_dense = 4000;  // vertices, for a table that has every pair to steer
constexpr double log_huge = 230;  // totals are scaled to stay below e to this
constexpr double most_number = 1e150;
constexpr double miss_steepness = 1.1;
constexpr double violating = 1e4;  // as a bag's heat: above any logarithm

double grown(double exponent) { return std::exp(std::clamp(exponent, -250.0, 250.0)); }

double bounded(const Integer& number) { return std::clamp(number.approximate(), -most_number, most_number); }

bool is_product(const BagValue& value) { return value.kind == BagValue::Kind::product; }

// The usual value of a pair, or else the mean of a sample.
double typical(const PairTable& pairs, int n) {
    if (pairs.is_sparse() && pairs.value(0) != 0) return bounded(pairs.value(0));
    const Graph unusual = pairs.is_sparse() ? pairs.unusual() : Graph();
    double sum = 0, count = 0;
    for (int v = 1; v < n; v += pairs.is_sparse() ? 1 : 1 + n / 100)
        for (int u : pairs.is_sparse() ? copy_of(unusual[v]) : std::vector{0}) sum += bounded(pairs.at(u, v)), ++count;
    return sum > 0 ? sum / count : 1;
}

// Is the total a multiple of the number of pairs, and a constant? The fill-in is.
bool only_counts(const PairTable& pairs, const Graph& graph) {
    if (!pairs.is_sparse() || pairs.value(0) == 0) return false;
    const Graph unusual = pairs.unusual();
    for (int v = 0; v < graph.size(); ++v)
        if (!includes(graph[v], unusual[v])) return false;
    return true;
}

std::vector<int> hottest(const std::vector<double>& heat, double reach) {
    const double least = heat.empty() ? 0 : std::min(std::ranges::max(heat) - reach - 0.01, violating / 2);
    std::vector<int> found = numbers(length(heat));
    std::erase_if(found, [&](int at) { return heat[at] < least; });
    sort_by(found, [&](int at) { return -heat[at]; });
    return found;
}

}  // namespace

Energy::Energy(const Problem& problem, const std::string& aim, const Limits& targets, double steepness, double barrier)
    : problem_(problem), steepness_(steepness), barrier_(barrier) {
    for (Measured cost : {WIDTH, LOAD}) most_[cost] = measured(targets)[cost].whole();
    is_aim_ = {aim == "width", aim == "load"};
    for (const BagLimit& limit : problem.model.bag_limits) add_term(limit.value, -1, limit.most);
    for (const auto& [name, cost] : problem.model.costs)
        if (targets.contains(name)) add_cost(cost, targets.at(name), name == aim);
    if (problem.has_covers() && std::min(most_[WIDTH], most_[LOAD]) != no_limit) {
        solver_.emplace(problem);
        by_hash_.resize(256 * std::min(problem.size(), 400) + 1);
    }
    if (!needs_bags()) by_counts_.resize(counted, {{-1, -1}, {}});
}

void Energy::add_cost(const Cost& cost, const Limit& target, bool is_aim) {
    const int n = problem_.size();
    if (is_aim) kind_ = cost.kind;
    if (cost.kind == Cost::Kind::pair_total) {
        if (std::exchange(has_pairs_, true) && !is_aim) return;
        const PairTable& pairs = cost.prices[0].value.pairs;
        pairs_ = only_counts(pairs, problem_.graph) || (!pairs.is_sparse() && n > most_dense) ? nullptr : &pairs;
        pair_unit_ = pairs_ == nullptr ? 1 : typical(pairs, n);
        return;
    }
    NamedCost& own = costs_.emplace_back(NamedCost{is_aim, cost.kind == Cost::Kind::bag_total});
    if (own.is_total) {
        const double log_target = logarithm(target.floor()), shrink = std::max(0.0, log_target - log_huge);
        own.log_scale = logarithm(cost.prices[0].scale) - shrink;
        own.offset = bounded(cost.prices[0].offset) * std::exp(-shrink);
        own.share = std::sqrt(n) * std::exp(shrink - log_target);
    }
    for (const Price& price : cost.prices)
        add_term(price.value, length(costs_) - 1, (target.floor() - price.offset) / price.scale);
}

void Energy::add_term(const BagValue& value, int cost, const Integer& most) {
    Term term{&value, cost, most, bounded(most)};
    if (is_product(value)) term.threshold = most < 1 ? -1 : logarithm(2 * most + 1) - std::log(2);
    if (value.is_on_pairs()) {
        if (!value.pairs.is_sparse() && problem_.size() > most_dense && steepness_ > 0) return;
        term.unit = typical(value.pairs, problem_.size()) * (value.kind == BagValue::Kind::pair_sum ? 4 : 0.3);
        on_pairs_.push_back(length(terms_));
    }
    if (value.is_on_cover()) {
        if (steepness_ == 0) return;
        term.unit = on_covers_.emplace_back(length(terms_), RoughWeight(problem_, value)).second.of_an_edge() / 2;
    }
    weights_.resize(problem_.size());
    for (int at = 0; at < length(value.vertices); ++at) {
        const double weight = is_product(value) ? logarithm(value.weights[at]) : bounded(value.weights[at]);
        weights_[value.vertices[at]].emplace_back(length(terms_), weight);
        term.unit += (weight - term.unit) / (at + 1);  // their mean
    }
    terms_.push_back(term);
    if (double ignored = 0; cost >= 0) {
        costs_[cost].value = costs_[cost].empty;
        note(term, {}, ignored);
        costs_[cost].empty = costs_[cost].value;
    }
}

Score Energy::of(Span bag, Budget& budget) {
    double violation = 0, steps = 12 + length(bag);
    for (NamedCost& cost : costs_) cost.value = cost.empty;
    for (int v : weights_.empty() ? Span() : bag)
        for (const auto& [at, weight] : weights_[v]) {
            if (terms_[at].sum == 0) touched_.push_back(at);
            terms_[at].sum += weight, ++steps;
        }
    for (int at : on_pairs_) {
        Term& term = terms_[at];
        for (int i = 0; i < length(bag); ++i)
            for (int u : bag.first(i)) {
                const double own = std::min(term.value->pairs.approximate(bag[i], u), most_number);
                term.sum = term.value->kind == BagValue::Kind::pair_sum ? term.sum + own : std::max(term.sum, own);
            }
        touched_.push_back(at);
        steps += 2.0 * length(bag) * length(bag);
    }
    for (auto& [at, weight] : on_covers_) terms_[at].sum = weight.of(bag, budget), touched_.push_back(at);
    for (; !touched_.empty(); touched_.pop_back()) {
        note(terms_[touched_.back()], bag, violation);
        terms_[touched_.back()].sum = 0;
    }
    budget.spend(steps / 4);
    if (!solver_) return weighed(length(bag) - 1, needs_load() ? problem_.load(bag) : 0, violation);
    const auto [width, load] = cover_costs(bag, budget);
    Score score = weighed(width, load, violation);
    score.energy *= std::pow(std::max(length(bag), 1), 4);  // a smaller bag is nearer to a better cover
    return score;
}

void Energy::note(const Term& term, Span bag, double& violation) {
    const double above = term.sum - term.threshold;
    if (term.cost < 0) {
        const double rounding = term.sum >= most_number                        ? infinity
                                : is_product(*term.value) || term.sum > 0x1p52 ? 1e-9 * term.sum
                                                                               : 0;
        if (std::abs(above) < rounding ? term.value->of(bag) > term.most : above > 0)
            violation += std::max(1.0, above / term.unit);
    } else if (NamedCost& cost = costs_[term.cost]; !cost.is_total) {
        cost.value = std::max(cost.value, above / term.unit);
    } else {
        cost.value = cost.offset + grown(cost.log_scale + (is_product(*term.value) ? term.sum : std::log(term.sum)));
    }
}

Score Energy::weighed(int width, int load, double violation) const {
    Score score{violation};
    const auto add_largest = [&](double above, bool is_aim) {
        score.energy += grown(steepness_ * above);
        if (above > 0 && is_aim) score.miss = grown(miss_steepness * above);
        if (above > 0 && !is_aim) score.violation += std::max(1.0, above);
    };
    for (Measured cost : {WIDTH, LOAD})
        if (most_[cost] != no_limit) add_largest((cost == WIDTH ? width : load) - most_[cost], is_aim_[cost] != 0);
    for (const NamedCost& cost : costs_) {
        if (!cost.is_total) add_largest(cost.value, cost.is_aim);
        if (cost.is_total) score.energy += cost.share * std::max(cost.value, 1.0);
        if (cost.is_total && cost.is_aim) score.miss = cost.value;
    }
    if (score.energy == 0) score.energy = 1;  // nothing has a target, so all bags without a violation are alike
    if (score.violation > 0) score.energy *= grown(barrier_ * score.violation);
    return score;
}

// Of the cover that comes nearest to the targets: within them, or else one short of the aim.
std::array<int, 2> Energy::cover_costs(Span bag, Budget& budget) {
    std::uint64_t hash = 1;
    for (int v : bag) hash += Random(v).next();
    auto& [known, costs] = by_hash_[hash % by_hash_.size()];
    if (known == hash) return costs;
    solver_->take(bag, budget);
    Cover cover = solver_->greedy(most_[WIDTH] == no_limit ? LightEdges::go_first : LightEdges::win_ties, budget);
    for (int slack = 0; slack <= is_aim_[WIDTH] + is_aim_[LOAD]; ++slack) {
        const int width = std::min(most_[WIDTH], length(bag)) + slack * is_aim_[WIDTH];
        const int load = std::min(most_[LOAD], length(bag)) + slack * is_aim_[LOAD];
        if (length(cover.edges) <= width && problem_.load(cover.edges) <= load) break;
        if (std::optional<Cover> found = solver_->whole_within(width, load, budget, cover_steps)) cover = *found;
    }
    known = hash;
    return costs = {length(cover.edges), problem_.load(cover.edges)};
}

double Energy::pairs_of_first(Span bag) const {
    if (pairs_ == nullptr) return length(bag) - 1;
    double sum = 0;
    for (int u : bag.subspan(1)) sum += std::min(pairs_->approximate(bag[0], u), most_number);
    return sum / pair_unit_;
}

std::vector<double> Energy::weights(bool of_limits, double share) const {
    std::vector<double> all(problem_.size());
    for (int v = 0; v < length(weights_); ++v)
        for (const auto& [at, weight] : weights_[v])
            if (const int cost = terms_[at].cost; cost < 0 ? of_limits : !of_limits && costs_[cost].is_aim)
                all[v] = std::max(all[v], weight / terms_[at].unit);
    if (!of_limits && is_aim_[LOAD] && needs_load()) all.assign(problem_.heavy.begin(), problem_.heavy.end());
    for (double& weight : all) weight = 1.01 - share + share * weight;
    return all;
}

std::vector<int> Energy::worst(const Decomposition& tree, double reach, std::uint64_t seed, Budget& budget) {
    Random random(seed);
    std::vector<double> heat;
    for (Span bag : tree.bags) {
        if (budget.is_spent()) return {};
        const int load = needs_load() ? problem_.load(bag) : 0;
        const Score score = needs_bags() ? of(bag, budget) : of_counts(length(bag), load);
        heat.push_back(std::log(score.energy * (kind_ == Cost::Kind::pair_total ? length(bag) : 1)) +
                       (score.violation > 0 ? violating : 0) + 0.01 * random.fraction());
        budget.spend(4);
    }
    std::vector<int> found = hottest(heat, reach);
    for (int& node : found) node = tree.bags[node][0];
    return found;
}

std::vector<int> Energy::worst(const Outline& tree, double reach, std::uint64_t seed, Budget& budget) {
    Random random(seed);
    std::vector<double> heat(tree.order.size());
    for (int v : tree.order)
        heat[v] = std::log(of_counts(tree.sizes[v], tree.loads[v]).energy) + 0.01 * random.fraction();
    budget.spend(4.0 * length(heat));
    return hottest(heat, reach);
}

}  // namespace thtw

// How far a bag is from some targets, in floating point. It only guides: what ranks a decomposition is exact.
#pragma once

#include "covers/cheapest.hpp"
#include "heuristics/outline.hpp"

namespace thtw {

constexpr double cover_steps = 60;  // of branch and bound, for one question about one bag

// Of a bag. A unit is about what one vertex adds.
struct Score {
    double violation = 0;  // of the limits on bags, and of the costs that are held
    double miss = 0;       // its part in what keeps the target away
    double energy = 0;     // a smooth guide to both
    double pairs = 0;      // its part in the total over pairs that steers
};

class Energy {
  public:
    // The `aim` is the cost that is to fall to its target. Any other with a target is held there. Each unit of a
    // largest cost multiplies a bag's energy by e to the `steepness`, and each of violation by e to the `barrier`.
    explicit Energy(const Problem& problem, const std::string& aim = "", const Limits& targets = {},
                    double steepness = 0, double barrier = 0);

    const Problem& problem() const { return problem_; }
    double steepness() const { return steepness_; }
    Cost::Kind kind() const { return kind_; }

    // If it needs none, `of_counts` will do, and all pairs count alike.
    bool needs_bags() const { return solver_ || !terms_.empty() || pairs_ != nullptr; }
    bool needs_load() const { return most_[LOAD] != no_limit && !problem_.has_covers(); }

    Score of(Span bag, Budget& budget);

    Score of_counts(int size, int load) {
        auto& [counts, score] = by_counts_[(size + 67U * load) % counted];
        if (counts != std::pair(size, load)) counts = {size, load}, score = weighed(size - 1, load, 0);
        return score;
    }

    // With the pairs that it is the last bag to hold: so many, or else those of its first vertex.
    Score with_pairs(Score score, double count) const {
        if (has_pairs_) score.pairs = count;
        if (kind_ == Cost::Kind::pair_total) score.miss = count;
        return score;
    }

    double pairs_of_first(Span bag) const;

    // For greedy orders: by about how many units each vertex raises the cost, or else the limited values.
    // `share` is how much that counts, beside a weight that all have.
    std::vector<double> weights(bool of_limits, double share) const;

    // The first vertex of each bag with a violation, or whose energy is within e to `reach` of the highest. Worst
    // first.
    std::vector<int> worst(const Decomposition& tree, double reach, std::uint64_t seed, Budget& budget);
    std::vector<int> worst(const Outline& tree, double reach, std::uint64_t seed, Budget& budget);

  private:
    static constexpr unsigned counted = 1024;

    // A value of bags. A product is handled by its logarithm.
    struct Term {
        const BagValue* value;
        int cost;  // or -1 for a limit
        Integer most;
        double threshold, unit = 1, sum = 0;
    };

    // In the bag at hand, a largest cost is `value` units above its target, and a total grows by `value`.
    struct NamedCost {
        bool is_aim, is_total;
        double empty = -infinity, value = 0;
        double log_scale = 0, offset = 0, share = 1;  // of a total
    };

    void add_cost(const Cost& cost, const Limit& target, bool is_aim);
    void add_term(const BagValue& value, int cost, const Integer& most);
    void note(const Term& term, Span bag, double& violation);
    Score weighed(int width, int load, double violation) const;
    std::array<int, 2> cover_costs(Span bag, Budget& budget);

    const Problem& problem_;
    double steepness_, barrier_;
    Cost::Kind kind_ = Cost::Kind::largest;
    std::array<int, 2> most_{}, is_aim_{};  // by measured cost
    std::vector<NamedCost> costs_;
    std::vector<Term> terms_;
    std::vector<std::vector<std::pair<int, double>>> weights_;  // by vertex: its terms, and its weight in each
    std::vector<int> on_pairs_, touched_;                       // terms
    std::vector<std::pair<int, RoughWeight>> on_covers_;
    bool has_pairs_ = false;
    const PairTable* pairs_ = nullptr;  // of the total that steers, unless it is enough to count them
    double pair_unit_ = 1;
    std::optional<CoverSolver> solver_;
    std::vector<std::pair<std::pair<int, int>, Score>> by_counts_;
    std::vector<std::pair<std::uint64_t, std::array<int, 2>>> by_hash_;  // the costs of bags' covers
};

}  // namespace thtw

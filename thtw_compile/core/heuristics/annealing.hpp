// Simulated annealing on a window. A move changes two bags, and is judged by the ratio of their energies after and
// before. So every part of the tree improves at its own scale, and the parts with room to spare make more of it.
#pragma once

#include <cmath>

#include "base/random.hpp"
#include "heuristics/energy.hpp"
#include "heuristics/windows.hpp"

namespace thtw {

struct Schedule {
    double hottest, coolest;
    double pair_weight;  // a pair in a total over pairs multiplies the energy by e to this
    bool stops_at_target;
    int run;  // a vertex keeps rising or sinking for at most this many rotations
};

// These give the inner vertices in another order, or none if they find nothing.
std::vector<int> rotated(const Window& window, Energy& energy, const Schedule& schedule, std::uint64_t seed,
                         Budget& budget);
std::vector<int> regrouped(const Window& window, Energy& energy, const Schedule& schedule, std::uint64_t seed,
                           Budget& budget);

// The scores of a tree's nodes, their sum, and the best sum so far.
class Annealing {
  public:
    // A total has no target that a window could meet.
    Annealing(const Schedule& schedule, std::uint64_t seed, bool is_total)
        : random(seed), schedule_(schedule), is_total_(is_total) {}

    Random random;
    std::vector<Score> scores;
    double ticks = 0;  // not yet charged

    // The factor by which the energy may rise in this move.
    double chance() { return chances_[random.next() % draws]; }

    // If so, the two nodes have these scores from now on.
    bool accepts(int lower, int upper, const Score& low, const Score& high) {
        const auto rise = [&](double Score::*part) {
            return low.*part + high.*part - scores[lower].*part - scores[upper].*part;
        };
        double allowed = (scores[lower].energy + scores[upper].energy) * chance();
        if (const double pairs = rise(&Score::pairs); pairs != 0)
            allowed *= std::exp(std::min(100.0, -pairs * schedule_.pair_weight));
        if (low.energy + high.energy > allowed) return false;
        for (auto part : {&Score::violation, &Score::miss, &Score::energy}) sum_.*part += rise(part);
        scores[lower] = low, scores[upper] = high;
        return true;
    }

    // For a tree that is judged as a whole.
    void set_only_score(const Score& score) { scores.assign(1, sum_ = score); }

    // Cools over the whole budget. `move` says whether it changed the tree, and `save` keeps the best. Was there a
    // gain?
    template <class Move, class Save>
    bool run(Budget& budget, Move move, Save save) {
        bool has_gained = false;
        const auto look = [&] {
            if (is_record()) has_gained = true, save();
        };
        is_record();
        while (!budget.is_spent() && !is_done()) {
            set_temperature(schedule_.hottest * std::pow(schedule_.coolest / schedule_.hottest, budget.progress()));
            const double end = budget.used() + std::clamp((budget.used() + budget.left()) / stages, 1e3, 1e6);
            while (budget.used() < end && !budget.is_spent() && !is_done()) {
                for (int turn = 0; turn < 16; ++turn, ++moves_since_look_)
                    if (move() && seems_record()) look();
                budget.spend(std::exchange(ticks, 0));
            }
            look();
        }
        return has_gained;
    }

  private:
    static constexpr int draws = 256, stages = 24;

    void set_temperature(double temperature) {
        for (int at = 0; at < draws; ++at) chances_[at] = std::pow((at + 0.5) / draws, -temperature);
        ticks += 2 * draws;
    }

    bool is_done() const { return schedule_.stops_at_target && !is_total_ && best_.violation + best_.miss == 0; }

    // A close look is taken only now and then, and whenever the target seems met.
    bool seems_record() const {
        if (4 * moves_since_look_ > length(scores) && is_better()) return true;
        return !is_total_ && sum_.violation + sum_.miss < 0.5 && best_.violation + best_.miss >= 0.5;
    }

    // It adds up afresh, since running sums of such unequal numbers drift.
    bool is_record() {
        sum_ = {};
        for (const Score& score : scores)
            for (auto part : {&Score::violation, &Score::miss, &Score::energy}) sum_.*part += score.*part;
        ticks += length(scores) / 4.0;
        moves_since_look_ = 0;
        if (!is_better()) return false;
        best_ = sum_;
        return true;
    }

    bool is_better() const {
        if (std::abs(sum_.violation - best_.violation) > 1e-6) return sum_.violation < best_.violation;
        if (std::abs(sum_.miss - best_.miss) > 1e-12 * std::abs(best_.miss) + 1e-6) return sum_.miss < best_.miss;
        return sum_.energy < best_.energy * (1 - 1e-9);
    }

    Schedule schedule_;
    bool is_total_;
    Score sum_, best_{infinity};
    std::int64_t moves_since_look_ = 0;
    std::array<double, draws> chances_{};
};

}  // namespace thtw

// Is a set of vertices inside `width` edges, at most `load` of them heavy, within the limits on their weights?
// Branch and bound on bit sets.
#pragma once

#include <vector>

#include "base/bitset.hpp"
#include "base/budget.hpp"
#include "covers/weights.hpp"

namespace thtw {

template <class Set>
class CoverSearch {
  public:
    // The traces must outlive it. Without `has_load` it will be asked for no heavy edge.
    // Up to a `narrow` width, branching is cheaper than the bound by shares.
    CoverSearch(const Traces& traces, bool has_load, int narrow, std::vector<WeightLimit> weights = {})
        : traces_(traces),
          weights_(traces, std::move(weights)),
          narrow_(narrow),
          reach_(traces.vertices(), Set(traces.vertices())),
          costly_(Set::full(traces.vertices())),
          is_refuted_(traces.size()),
          gains_(is_weighed() ? traces.size() : 0) {
        edges_.reserve(traces.size());
        for (int e = 0; e < traces.size(); ++e) {
            const Set& edge = edges_.emplace_back(traces.vertices(), traces.members[e]);
            if ((traces.heavy[e] && !has_load) || !weights_.is_usable(e)) continue;
            if (!traces.heavy[e]) costly_ -= edge;
            for (int v : traces.members[e]) reach_[v] |= edge;
            rank_ = std::max(rank_, traces.members.size(e));
        }
    }

    const Set& edge(int e) const { return edges_[e]; }
    int rank() const { return rank_; }
    bool is_weighed() const { return weights_.size() > 0; }

    // Beside the taken traces, vertices of which no two share an edge each need their cheapest.
    bool is_too_dear(const Set& vertices, Span taken) const {
        for (int limit = 0; limit < weights_.size(); ++limit) {
            double room = weights_.room(limit, taken);
            for (Set rest = vertices; !rest.empty(); rest -= reach_[rest.lowest()])
                if ((room -= weights_.cheapest(limit, rest.lowest())) < 0) return true;
        }
        return !weights_.allows(taken);
    }

    // Vertices of which no two share an edge each need a whole unit of weight, so this refutes fractional covers too.
    bool is_too_scattered(const Set& rest, int width, int load) const {
        return (load < width && has_packing(rest & costly_, load)) || has_packing(rest, width);
    }

    bool is_hopeless(const Set& rest, int width, int load) const {
        return rest.size() > std::int64_t{width} * rank_ || is_too_scattered(rest, width, load);
    }

    // Quick, and false proves nothing.
    bool has_greedy_cover(Set rest, int width, int load) const {
        for (; width > 0 && !rest.empty(); --width) {
            int best = -1, most = 0;
            for (int e : traces_.holders[rest.lowest()])
                if (const int gain = edges_[e].size_within(rest); gain > most && traces_.heavy[e] <= load)
                    best = e, most = gain;
            if (best < 0) return false;
            rest -= edges_[best];
            load -= traces_.heavy[best];
        }
        return rest.empty();
    }

    // It may use no edge that touches what is barred. False is a proof only if the steps were enough.
    bool find(const Set& bag, int width, int load, Budget& budget, const Set* barred = nullptr,
              double steps = infinity) {
        for (const Option& option : options_) is_refuted_[option.edge] = 0;  // left by an interrupted search
        options_.clear();
        chosen_.clear();
        barred_ = barred, budget_ = &budget, steps_ = steps;
        return !is_hopeless(bag, width, load) && extend(bag, width, load);
    }

    // The traces that `find` has found.
    const std::vector<int>& chosen() const { return chosen_; }

  private:
    struct Option {
        int edge;
        double merit;
    };

    // Does a greedy pass find more than `count` vertices, no two in one edge?
    bool has_packing(Set rest, int count) const {
        for (int v = rest.lowest(); v >= 0; v = rest.lowest()) {
            if (--count < 0) return true;
            rest -= reach_[v];
        }
        return false;
    }

    bool may_use(int e, int load) const {
        return traces_.heavy[e] <= load && weights_.is_usable(e) &&
               (barred_ == nullptr || !edges_[e].intersects(*barred_));
    }

    bool extend(const Set& rest, int width, int load) {
        if (rest.empty()) return weights_.allows(chosen_);
        if (--steps_ < 0 || (is_weighed() && !may_fit(rest, load))) return false;
        const bool is_wide = width > narrow_ && (!is_weighed() || std::min(width, load) < rest.size());
        if (is_wide && has_too_many_shares(rest, width, load)) return false;
        const std::size_t begin = options_.size();
        list_options(rest, width, load);
        bool is_found = false;
        for (std::size_t at = begin; at < options_.size() && !is_found; ++at) {
            const int e = options_[at].edge;
            chosen_.push_back(e);
            is_found = extend(rest - edges_[e], width - 1, load - traces_.heavy[e]);
            if (!is_found) chosen_.pop_back();
            is_refuted_[e] = 1;  // no cover with the edges so far has this one, so its siblings do without it
        }
        for (; options_.size() > begin; options_.pop_back()) is_refuted_[options_.back().edge] = 0;
        return is_found;
    }

    bool may_fit(const Set& rest, int load) {
        vertices_.clear();
        for (int v : rest) {
            vertices_.push_back(v);
            for (int e : traces_.holders[v])
                gains_[e] = is_refuted_[e] || !may_use(e, load) ? 0 : edges_[e].size_within(rest);
            budget_->spend(4 * traces_.holders.size(v));
        }
        return weights_.may_fit(chosen_, vertices_, gains_);
    }

    // The edges of the vertex that shares one with the fewest others, best first.
    void list_options(const Set& rest, int width, int load) {
        int scarcest = -1, fewest = no_limit;
        for (int v : rest)
            if (const int others = reach_[v].size_within(rest); others < fewest) scarcest = v, fewest = others;
        const Span own = traces_.holders[scarcest];
        const auto begin = static_cast<std::ptrdiff_t>(options_.size());
        for (int e : own) {
            if (is_refuted_[e] || !may_use(e, load) || (is_weighed() && weights_.room_with(e) < 0)) continue;
            if (is_hopeless(rest - edges_[e], width - 1, load - traces_.heavy[e]) || is_dominated(e, own, rest))
                continue;
            const double merit = 2 * edges_[e].size_within(rest) - traces_.heavy[e];
            options_.push_back({e, is_weighed() ? weights_.room_with(e) + 1e-6 * merit : merit});
        }
        std::sort(options_.begin() + begin, options_.end(), [](const Option& a, const Option& b) {
            return a.merit != b.merit ? a.merit > b.merit : a.edge < b.edge;
        });
        budget_->spend(rest.size() + (4 + width) * length(own));
    }

    // Does a rival cover as much, and is it as light? Of equal ones the first stands.
    bool is_dominated(int e, Span rivals, const Set& rest) const {
        const Set gain = edges_[e] & rest;
        return std::any_of(rivals.begin(), rivals.end(), [&](int other) {
            return gain.is_subset_of(edges_[other]) && may_use(other, traces_.heavy[e]) &&
                   traces_.is_as_light(other, e) &&
                   (other < e || !traces_.is_as_light(e, other) || (edges_[other] & rest) != gain);
        });
    }

    // Each vertex pays its share of the largest edge that could cover it.
    bool has_too_many_shares(const Set& rest, int width, int load) {
        double least_width = -1e-9, least_load = -1e-9;  // so that rounding never lifts a bound past a whole number
        for (int v : rest) {
            int largest = 0;
            bool has_light = false;
            for (int e : traces_.holders[v]) {
                if (is_refuted_[e] || !may_use(e, load)) continue;
                largest = std::max(largest, edges_[e].size_within(rest));
                has_light = has_light || !traces_.heavy[e];
            }
            if (largest == 0) return true;
            least_width += 1.0 / largest;
            if (!has_light) least_load += 1.0 / largest;
            budget_->spend(traces_.holders.size(v));
        }
        return least_width > width || least_load > load;
    }

    const Traces& traces_;
    CoverWeights weights_;
    int narrow_;
    std::vector<Set> edges_;
    std::vector<Set> reach_;  // the union of each vertex's edges
    Set costly_;              // the vertices that no light edge holds
    int rank_ = 0;            // the size of the largest edge

    std::vector<Option> options_;  // of all levels of the recursion
    Flags is_refuted_;
    std::vector<int> chosen_, vertices_, gains_;
    const Set* barred_ = nullptr;
    Budget* budget_ = nullptr;
    double steps_ = 0;
};

}  // namespace thtw

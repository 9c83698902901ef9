// A hypergraph with its measure, its heavy items and its bag model; and limits on its costs.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "base/budget.hpp"
#include "model/bag_model.hpp"

namespace thtw {

enum class Measure { tw, ghw, hw, fhw };

// The most that a cost may be. A strict limit allows only what is less.
struct Limit {
    Rational most = no_limit;
    bool is_strict = false;

    bool allows(const Rational& cost) const { return is_strict ? cost < most : cost <= most; }
    bool operator==(const Limit&) const = default;
    bool operator<(const Limit& other) const {
        return most == other.most ? is_strict > other.is_strict : most < other.most;
    }

    // The largest whole number that it allows.
    Integer floor() const { return (most.numerator() - (is_strict ? 1 : 0)) / most.denominator(); }
    int whole() const { return static_cast<int>(floor().clamped(-2, no_limit)); }
};

// By name: "width", "load", and the model's costs. A cost that is not named is free.
using Limits = std::map<std::string, Limit>;

// The two costs that every problem has, as indices.
enum Measured { WIDTH, LOAD };
inline Measured other_than(Measured cost) { return cost == WIDTH ? LOAD : WIDTH; }

using MeasuredLimits = std::array<Limit, 2>;

MeasuredLimits measured(const Limits& limits);

// The value is one on covers, and must outlive this.
struct WeightLimit {
    const BagValue* value;
    Integer most;
};

// All that a cover must keep to. Only a whole one has weights.
struct CoverLimits {
    MeasuredLimits measured;
    std::vector<WeightLimit> weights;

    CoverLimits(MeasuredLimits measured, std::vector<WeightLimit> weights = {})
        : measured(std::move(measured)), weights(std::move(weights)) {}

    // What keeps the cost's prices of covers at most so high.
    void add(const Cost& cost, const Integer& most);
};

struct Problem {
    Measure measure = Measure::tw;
    Graph graph;     // the primal graph, with a clique on each group
    Sets edges;      // sorted, and none under tw; one that no cover may use is empty
    Sets incidence;  // the edges that hold each vertex
    Flags heavy;     // by vertex under tw, and else by edge
    BagModel model;
    // A vertex is in banned edges alone, so there is no answer. Heuristics still need a cover, so it keeps one edge.
    bool is_stranded = false;

    Problem() = default;
    Problem(Measure measure, int n, const Sets& edges, Span heavy, const Sets& groups, Span banned, BagModel model);

    int size() const { return graph.size(); }
    bool has_covers() const { return measure != Measure::tw; }
    bool has_special_condition() const { return measure == Measure::hw; }
    bool is_fractional() const { return measure == Measure::fhw; }
    int count_heavy() const { return std::accumulate(heavy.begin(), heavy.end(), 0); }

    // Of a bag under tw, and else of a whole cover.
    int load(Span items) const {
        return std::accumulate(items.begin(), items.end(), 0, [&](int sum, int item) { return sum + heavy[item]; });
    }

    // The model's own, and those that follow from the limits on its largest costs.
    std::vector<BagLimit> bag_limits(const Limits& limits) const;
    CoverLimits cover_limits(const Limits& limits) const;

    // The model's values on covers.
    std::vector<const BagValue*> edge_weights() const;
};

}  // namespace thtw

// A bag's value for bags that are bit sets. Vertices of one weight form a group, which one popcount evaluates.
#pragma once

#include <map>
#include <vector>

#include "base/bitset.hpp"
#include "model/bag_model.hpp"

namespace thtw {

// For sums and products that are taken in floating point. Below 2^50 those are exact.
struct RoughLimit {
    Integer exact;
    double rough = exact.approximate();
    double error = rough < 0x1p50 ? 0 : rough * 1e-9;  // more than any number up to the limit may be off

    explicit RoughLimit(Integer most) : exact(std::move(most)) {}

    bool surely_refuses(double value) const { return value > rough + error; }
    bool surely_allows(double value) const { return value <= rough - error; }
};

template <class Set>
class GroupedValue {
  public:
    struct Group {
        Set vertices;
        Integer weight;
        double rough = weight.approximate();
        std::vector<double> powers{1};  // of that, in a product
    };
    using Row = std::vector<Group>;

    // A sum or a product has one row. A value on pairs has one for each vertex. No group is empty or weighs nothing.
    std::vector<Row> rows;

    GroupedValue(const BagValue& value, int n) : kind_(value.kind) {
        if (value.is_on_pairs()) {
            add_rows(value.pairs, n);
            return;
        }
        std::map<Integer, Set> groups;
        for (int at = 0; at < length(value.vertices); ++at)
            groups.try_emplace(value.weights[at], n).first->second.insert(value.vertices[at]);
        rows.emplace_back();
        for (const auto& [weight, vertices] : groups) {
            Group& group = rows[0].emplace_back(Group{vertices, weight});
            while (is_product() && length(group.powers) <= vertices.size())
                group.powers.push_back(group.powers.back() * group.rough);
        }
    }

    bool is_product() const { return kind_ == BagValue::Kind::product; }

    // These three are not for the largest of pairs.
    double roughly(const Set& bag) const { return value<double>(bag); }
    Integer exactly(const Set& bag) const { return value<Integer>(bag); }

    bool is_within(const Set& bag, const RoughLimit& limit) const {
        const double rough = roughly(bag);
        return limit.surely_allows(rough) || (!limit.surely_refuses(rough) && exactly(bag) <= limit.exact);
    }

    // Then the graph's edges weigh nothing.
    void ignore_pairs(const std::vector<Set>& adjacent) {
        for (int v = 0; v < length(rows); ++v) {
            for (Group& group : rows[v]) group.vertices -= adjacent[v];
            std::erase_if(rows[v], [](const Group& group) { return group.vertices.empty(); });
        }
    }

  private:
    template <class Number>
    Number value(const Set& bag) const {
        Number total = is_product() ? 1 : 0;
        const auto add = [&](const Row& row) {
            for (const Group& group : row) {
                const int count = bag.size_within(group.vertices);
                if constexpr (std::is_same_v<Number, double>)
                    total = is_product() ? total * group.powers[count] : total + group.rough * count;
                else
                    total = is_product() ? total * power(group.weight, count) : total + group.weight * count;
            }
        };
        if (kind_ != BagValue::Kind::pair_sum) return add(rows[0]), total;
        for (int v : bag) add(rows[v]);
        return total / 2;
    }

    void add_rows(const PairTable& pairs, int n) {
        const Graph unusual = pairs.is_sparse() ? pairs.unusual() : Graph();
        const std::vector<int> all = numbers(n);
        for (int v = 0; v < n; ++v) {
            std::map<int, Set> groups;
            if (pairs.is_sparse()) groups.emplace(0, Set(n, all) - Set(n, unusual[v]).with(v));
            for (int u : pairs.is_sparse() ? unusual[v] : Span(all))
                if (u != v) groups.try_emplace(pairs.index(v, u), n).first->second.insert(u);
            Row& row = rows.emplace_back();
            for (const auto& [index, vertices] : groups)
                if (pairs.value(index) != 0 && !vertices.empty()) row.push_back({vertices, pairs.value(index)});
        }
    }

    BagValue::Kind kind_;
};

}  // namespace thtw

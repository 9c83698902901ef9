// A bag's value for bags that are bit sets. Vertices of one weight form a group, which one popcount evaluates.
#pragma once

#include <map>
#include <vector>

#include "base/bitset.hpp"
#include "model/bag_model.hpp"

namespace thtw {

template <class Set>
class GroupedValue {
  public:
    struct Group {
        Set vertices;
        Integer weight;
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
        for (const auto& [weight, vertices] : groups) rows[0].push_back({vertices, weight});
    }

    bool is_product() const { return kind_ == BagValue::Kind::product; }

    // Exact, unless it is above `most`. It is not for the largest of pairs.
    Integer of(const Set& bag, const Integer& most) const {
        if (kind_ == BagValue::Kind::sum) return sum(rows[0], bag);
        Integer value = is_product() ? 1 : 0;
        if (!is_product()) {
            for (int v : bag) value += sum(rows[v], bag);
            return value / 2;
        }
        for (const Group& group : rows[0])
            for (int count = bag.size_within(group.vertices); count > 0; --count)
                if ((value *= group.weight) > most) return value;
        return value;
    }

    // Then the graph's edges weigh nothing.
    void ignore_pairs(const std::vector<Set>& adjacent) {
        for (int v = 0; v < length(rows); ++v) {
            for (Group& group : rows[v]) group.vertices -= adjacent[v];
            std::erase_if(rows[v], [](const Group& group) { return group.vertices.empty(); });
        }
    }

  private:
    static Integer sum(const Row& row, const Set& bag) {
        Integer total = 0;
        for (const Group& group : row) total += group.weight * bag.size_within(group.vertices);
        return total;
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

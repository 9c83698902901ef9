#include "model/bag_model.hpp"

#include <deque>

namespace thtw {

struct PairTable::Entries {
    std::deque<Integer> values;  // references to them stay valid
    std::map<Integer, int> indices;

    Graph metric, unusual;
    std::vector<int> unusual_indices;  // beside its members

    std::function<void(int, int, std::vector<int>&)> fill_row;  // at least at the second vertex; unset if sparse
    std::vector<std::vector<int>> rows;
    std::size_t stored = 0;

    int intern(const Integer& value) {
        const auto [at, is_new] = indices.emplace(value, length(values));
        if (is_new) values.push_back(value);
        return at->second;
    }

    int dense_index(int u, int v) {
        constexpr std::size_t most_stored = std::size_t{1} << 27;
        if (rows[u].empty() && !rows[v].empty()) std::swap(u, v);
        if (rows[u].empty()) {
            if (stored > most_stored) rows = decltype(rows)(rows.size()), stored = 0;
            rows[u].assign(rows.size(), -1);
            stored += rows.size();
        }
        if (rows[u][v] < 0) fill_row(u, v, rows[u]);
        return rows[u][v];
    }
};

PairTable PairTable::sparse(int n, const Integer& usual, const Sets& pairs, const std::vector<Integer>& values) {
    PairTable table;
    Entries& entries = *(table.entries_ = std::make_shared<Entries>());
    entries.intern(usual);
    const Graph& graph = entries.unusual = primal_graph(n, pairs);
    entries.unusual_indices.resize(graph.total());
    for (int at = 0; at < pairs.size(); ++at) {
        const int u = pairs[at][0], v = pairs[at][1], index = entries.intern(values[at]);
        entries.unusual_indices[graph.first[u] + place_in(graph[u], v)] = index;
        entries.unusual_indices[graph.first[v] + place_in(graph[v], u)] = index;
    }
    return table;
}

PairTable PairTable::of_distances(Graph graph) {
    PairTable table;
    Entries& entries = *(table.entries_ = std::make_shared<Entries>());
    for (int distance = 0; distance <= graph.size(); ++distance) entries.values.emplace_back(distance);
    entries.rows.resize(graph.size());
    entries.metric = std::move(graph);
    entries.fill_row = [&entries](int u, int, std::vector<int>& row) { row = distances(entries.metric, u); };
    return table;
}

PairTable PairTable::of_function(int n, std::function<Integer(int, int)> at) {
    PairTable table;
    Entries& entries = *(table.entries_ = std::make_shared<Entries>());
    entries.rows.resize(n);
    entries.fill_row = [&entries, at = std::move(at)](int u, int v, std::vector<int>& row) {
        row[v] = entries.intern(at(u, v));
    };
    return table;
}

int PairTable::index(int u, int v) const {
    if (!originals_.empty()) u = originals_[u], v = originals_[v];
    if (!is_sparse()) return entries_->dense_index(u, v);
    const int at = place_in(entries_->unusual[u], v);
    return at < 0 ? 0 : entries_->unusual_indices[entries_->unusual.first[u] + at];
}

const Integer& PairTable::value(int index) const { return entries_->values[index]; }

bool PairTable::is_sparse() const { return !entries_->fill_row; }

Graph PairTable::unusual() const {
    return originals_.empty() ? entries_->unusual : thtw::induced(entries_->unusual, originals_);
}

const Graph* PairTable::metric() const {
    return originals_.empty() && entries_->metric.size() > 0 ? &entries_->metric : nullptr;
}

PairTable PairTable::induced(Span vertices) const {
    PairTable table;
    table.entries_ = entries_;
    for (int v : vertices) table.originals_.push_back(originals_.empty() ? v : originals_[v]);
    return table;
}

Integer BagValue::weight(int v) const {
    const int at = place_in(vertices, v);
    return at >= 0 ? weights[at] : kind == Kind::product ? 1 : 0;
}

Integer BagValue::of(Span bag) const {
    Integer value = kind == Kind::product ? 1 : 0;
    for (int at = 0; at < length(bag); ++at) {
        if (kind == Kind::sum) value += weight(bag[at]);
        if (kind == Kind::product) value *= weight(bag[at]);
        for (int other = 0; is_on_pairs() && other < at; ++other) {
            const Integer& own = pairs.at(bag[at], bag[other]);
            value = kind == Kind::pair_sum ? value + own : std::max(value, own);
        }
    }
    return value;
}

Integer BagValue::of_cover(Span edges) const {
    Integer value = of({});
    for (int e : edges) value = kind == Kind::sum ? value + by_edge[e] : value * by_edge[e];
    return value;
}

std::vector<int> BagValue::seen(int n) const {
    if (!is_on_pairs()) return vertices;
    if (n == 0 || !pairs.is_sparse() || pairs.value(0) != 0) return numbers(n);
    std::vector<int> ends = pairs.unusual().members;
    sort_unique(ends);
    return ends;
}

BagValue BagValue::induced(Span kept, Span edges) const {
    BagValue own{kind};
    for (int e : is_on_cover() ? edges : Span()) own.by_edge.push_back(by_edge[e]);
    if (is_on_pairs()) own.pairs = pairs.induced(kept);
    for (int v = 0; v < length(kept); ++v)
        if (const int at = place_in(vertices, kept[v]); at >= 0) {
            own.vertices.push_back(v);
            own.weights.push_back(weights[at]);
        }
    return own;
}

BagModel BagModel::induced(Span vertices, Span edges) const {
    BagModel own;
    for (const BagLimit& limit : bag_limits) {
        BagValue value = limit.value.induced(vertices, edges);
        if (value.is_on_pairs() || value.is_on_cover() || value.of(value.vertices) > limit.most)
            own.bag_limits.push_back({std::move(value), limit.most});
    }
    for (const auto& [name, cost] : costs) {
        Cost& part = own.costs[name] = {cost.kind, {}, cost.offset};
        for (const Price& price : cost.prices)
            part.prices.push_back({price.value.induced(vertices, edges), price.scale, price.offset});
    }
    return own;
}

std::vector<const BagValue*> BagModel::values() const {
    std::vector<const BagValue*> all;
    for (const BagLimit& limit : bag_limits) all.push_back(&limit.value);
    for (const auto& [name, cost] : costs)
        for (const Price& price : cost.prices) all.push_back(&price.value);
    return all;
}

bool BagModel::is_on_covers(const std::string& cost) const {
    return costs.contains(cost) &&
           std::ranges::any_of(costs.at(cost).prices, [](const Price& price) { return price.value.is_on_cover(); });
}

}  // namespace thtw

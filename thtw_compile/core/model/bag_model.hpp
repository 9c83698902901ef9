// What a bag costs, and what it must keep to. This is the C++ side of model/bag_model.py.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/numbers.hpp"
#include "graph/graph.hpp"

namespace thtw {

// A number, 0 or more, for each two distinct vertices. Few numbers differ, so a pair has the index of its value.
// Entries may be worked out when they are first asked for, so a table is for one thread at a time.
class PairTable {
  public:
    // Each of the `pairs` has the value beside it, and all others the usual one.
    static PairTable sparse(int n, const Integer& usual, const Sets& pairs, const std::vector<Integer>& values);
    static PairTable of_distances(Graph graph);
    static PairTable of_function(int n, std::function<Integer(int, int)> at);

    int index(int u, int v) const;
    const Integer& value(int index) const;
    const Integer& at(int u, int v) const { return value(index(u, v)); }
    double approximate(int u, int v) const { return at(u, v).approximate(); }

    // In a sparse table the usual value has index 0, and the unusual pairs are the edges of a graph.
    bool is_sparse() const;
    Graph unusual() const;

    // The graph whose distances these are, if there is one.
    const Graph* metric() const;

    // Its vertex i is vertices[i].
    PairTable induced(Span vertices) const;

  private:
    struct Entries;
    std::shared_ptr<Entries> entries_;
    std::vector<int> originals_;  // of an induced table's vertices
};

// None falls when its bag grows.
struct BagValue {
    enum class Kind { sum, product, pair_sum, pair_max };

    Kind kind = Kind::sum;
    std::vector<int> vertices{};     // of a sum or a product, sorted; no other vertex counts
    std::vector<Integer> weights{};  // beside them: above 0 in a sum, and above 1 in a product
    PairTable pairs{};
    std::vector<Integer> by_edge{};  // of a sum or a product over the bag's cover; then no vertex counts

    bool is_on_pairs() const { return kind == Kind::pair_sum || kind == Kind::pair_max; }
    bool is_on_cover() const { return !by_edge.empty(); }
    Integer weight(int v) const;
    Integer of(Span bag) const;
    Integer of_cover(Span edges) const;

    // No other vertex changes the value.
    std::vector<int> seen(int n) const;
    BagValue induced(Span kept, Span edges) const;
};

// No bag's value is above `most`.
struct BagLimit {
    BagValue value;
    Integer most;
};

struct Price {
    BagValue value;
    Integer scale = 1;  // above 0
    Integer offset = 0;

    Integer of(Span bag, Span cover = {}) const {
        return scale * (value.is_on_cover() ? value.of_cover(cover) : value.of(bag)) + offset;
    }
};

// The highest of the prices in any bag. Or else `offset` and a total of the one price: over the maximal bags, or over
// the pairs that share a bag.
struct Cost {
    enum class Kind { largest, bag_total, pair_total };

    Kind kind = Kind::largest;
    std::vector<Price> prices{};
    Integer offset = 0;
};

struct Shape {
    bool is_path = false;    // a vertex stays in every bag until it goes
    bool is_nested = false;  // a bag holds all the ancestors of its vertex
};

struct BagModel {
    std::vector<BagLimit> bag_limits{};
    std::map<std::string, Cost> costs{};
    std::vector<int> layers{};  // by vertex, or empty: each layer is eliminated before the next
    Shape shape{};

    // Its limits and costs alone.
    BagModel induced(Span vertices, Span edges) const;

    // Those of all its limits and costs.
    std::vector<const BagValue*> values() const;
    bool is_on_covers(const std::string& cost) const;
};

}  // namespace thtw

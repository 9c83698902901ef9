#include "reductions/separators.hpp"

#include <tsl/robin_map.h>

#include <cmath>

#include "reductions/clique_minor.hpp"

namespace thtw {

void Sweep::Side::absorb(const Side& other) {
    vertices |= other.vertices;
    for (int at = 0; at < length(costs); ++at) costs[at] = std::max(costs[at], other.costs[at]);
}

Sweep::Sweep(Part& part, const SafeBags* safe, Sets& bags, Budget& budget)
    : part_(part),
      safe_(safe),
      bags_(bags),
      budget_(budget),
      n_(part.graph.size()),
      adjacent_(adjacency_matrix<Set>(part.graph)),
      takeable_(safe != nullptr ? safe->takeable(part.vertices) : std::vector<Set>()),
      left_(Set::full(n_)) {
    budget.spend(static_cast<double>(part.graph.total()) + n_ * (10.0 + n_ / 32.0));
}

std::vector<Part> Sweep::along(Span order) {
    const std::vector<int> place = places(order, n_);
    later_ = adjacent_;
    Set gone(n_);
    std::vector<Side> below(n_, {gone});
    tsl::robin_map<Set, Side, Set::Hash> behind;  // siblings with one separator may complete it only together
    for (int v : order) {
        gone.insert(v);
        const Set& separator = later_[v] -= gone;
        Side& side = behind.try_emplace(separator, below[v]).first.value();
        side.absorb(below[v]);
        side.absorb({Set(n_).with(v),
                     safe_ != nullptr ? safe_->costs(part_.originals(separator.with(v).members())) : BagCosts{}});
        int parent = -1;
        for (int u : separator)
            if (place[u] >= 0 && (parent < 0 || place[u] < place[parent])) parent = u;
        if (parent >= 0) later_[parent] |= separator;
        if (cut(separator, side))
            behind.erase(separator);
        else if (parent >= 0)
            below[parent].absorb(side);
    }
    if (left_.size() < n_) cut_off_.insert(cut_off_.begin(), subgraph(left_));
    return std::move(cut_off_);
}

bool Sweep::cut(const Set& separator, const Side& side) {
    const Set inside = side.vertices & left_, outside = left_ - inside - separator;
    if (!completes(separator, inside)) return false;
    // Where some of the separator has no neighbour outside, a smaller one makes the same cut.
    const bool is_safe = safe_ != nullptr && safe_->allows(side.costs);
    bool borders = !outside.empty();
    for (int v : separator) borders = borders && adjacent_[v].intersects(outside);
    if (!is_safe && !(borders && completes(separator, outside))) {
        part_.refused.insert(side.costs);
        return false;
    }
    for (int v : separator) (adjacent_[v] |= separator).erase(v);
    if (is_safe) {
        for (int v : inside) bags_.push_back(part_.originals(later_[v].with(v).members()));
    } else {
        cut_off_.push_back(subgraph(inside | separator));
    }
    left_ -= inside;
    return true;
}

// Does contracting the side into the separator make it a clique?
bool Sweep::completes(const Set& separator, const Set& side) {
    const int most_missing = safe_ != nullptr ? 100 : 0;  // pairs; the search hardly ever joins more
    std::vector<Pair> missing;
    for (int v : separator) {
        budget_.spend(4);
        for (int u : separator - adjacent_[v])
            if (u < v) missing.emplace_back(v, u);
        if (length(missing) > most_missing) return false;
    }
    return missing.empty() || has_rooted_minor(adjacent_, missing, side, takeable_, budget_);
}

Part Sweep::subgraph(const Set& vertices) const {
    const std::vector<int> members = vertices.members();
    Graph graph;
    for (int v : members) {
        for (int u : adjacent_[v] & vertices) graph.members.push_back(place_in(members, u));
        graph.close();
    }
    return {part_.originals(members), graph};
}

// MCS-M, by Berry, Blair, Heggernes and Peyton.
std::vector<int> Sweep::minimal_order(int variant) {
    constexpr double golden = 0.618034;  // its multiples spread evenly over the unit interval
    const Set preferred(n_, numbers(static_cast<int>(n_ * std::fmod(variant * golden, 1))));
    std::vector<Set> levels{Set::full(n_)};  // the vertices that have no place yet, by their number of later neighbours
    std::vector<int> order;
    while (!levels.empty()) {
        const int v = (levels.back().intersects(preferred) ? levels.back() & preferred : levels.back()).highest();
        levels.back().erase(v);
        order.push_back(v);
        // A vertex rises if a path from v reaches it through lower levels alone.
        Set reached = adjacent_[v], passable(n_), risen(n_), rising(n_);
        for (Set& level : levels) {
            (rising = level) &= reached;
            passable |= level;
            (level -= rising) |= risen;
            std::swap(risen, rising);
            while (reached.intersects(passable)) {
                (rising = passable) &= reached;
                passable -= rising;
                for (int u : rising) reached |= adjacent_[u];
            }
        }
        levels.push_back(risen);
        while (!levels.empty() && levels.back().empty()) levels.pop_back();
        budget_.spend(n_ - length(order) + 4 * length(levels));
    }
    return {order.rbegin(), order.rend()};
}

}  // namespace thtw

#include "covers/traces.hpp"

#include "base/random.hpp"

namespace thtw {
namespace {

constexpr int hub_edges = 100;    // of a vertex in more, only those are looked at that meet the bag elsewhere too
constexpr int most_rivals = 200;  // that a trace is compared with

}  // namespace

Traces Traces::undominated(bool only_equal) const {
    std::vector<std::uint64_t> signatures(size());  // exact for a small bag
    for (int own = 0; own < size(); ++own)
        for (int v : members[own]) signatures[own] |= std::uint64_t{1} << v % 64;
    const auto is_dominated = [&](int own) {
        const Span trace = members[own];
        const int rarest = *std::min_element(trace.begin(), trace.end(),
                                             [&](int u, int v) { return holders.size(u) < holders.size(v); });
        const Span rivals = holders[rarest].first(std::min(holders.size(rarest), most_rivals));
        return std::any_of(rivals.begin(), rivals.end(), [&](int other) {
            if ((signatures[own] & ~signatures[other]) != 0) return false;
            const int more = members.size(other) - length(trace);
            const bool wins = more == 0 ? other < own || !is_as_light(own, other) : more > 0 && !only_equal;
            return wins && is_as_light(other, own) && includes(members[other], trace);
        });
    };
    std::vector<int> useful = numbers(size());
    std::erase_if(useful, is_dominated);
    sort_by(useful, [&](int own) { return std::pair(heavy[own], -members.size(own)); });
    Traces kept;
    kept.weights = weights;
    kept.edges.reserve(useful.size()), kept.heavy.reserve(useful.size());
    kept.members.first.reserve(useful.size() + 1), kept.members.members.reserve(members.total());
    for (int own : useful) {
        kept.edges.push_back(edges[own]);
        kept.heavy.push_back(heavy[own]);
        kept.members.push_back(members[own]);
    }
    kept.holders = kept.members.transposed(vertices());
    return kept;
}

Tracer::Tracer(const Problem& problem, std::optional<std::uint64_t> seed)
    : problem_(problem), rank_(numbers(problem.edges.size())), trace_of_(problem.edges.size(), -1) {
    traces_.weights = problem.edge_weights();
    if (seed) Random(*seed).shuffle(rank_);
    const auto is_better = [&](int e, int f) {
        return std::pair(problem.heavy[e], rank_[e]) < std::pair(problem.heavy[f], rank_[f]);
    };
    for (Span own : problem.incidence) lightest_.push_back(*std::min_element(own.begin(), own.end(), is_better));
}

const Traces& Tracer::of(Span bag) {
    const Sets& incidence = problem_.incidence;
    int hub = -1;
    for (int v : traces_.weights.empty() ? bag : Span())
        if (incidence.size(v) > (hub < 0 ? hub_edges : incidence.size(hub))) hub = v;
    std::vector<int>& edges = traces_.edges;
    edges.clear();
    for (int v : bag)
        for (int e : v == hub ? Span(&lightest_[v], 1) : incidence[v])
            if (std::exchange(trace_of_[e], 0) < 0) edges.push_back(e);
    std::sort(edges.begin(), edges.end(), [&](int e, int f) { return rank_[e] < rank_[f]; });
    traces_.heavy.clear();
    for (int at = 0; at < length(edges); ++at) {
        trace_of_[edges[at]] = at;
        traces_.heavy.push_back(problem_.heavy[edges[at]]);
    }
    Sets& holders = traces_.holders;
    holders.clear();
    for (int v : bag) {
        for (int e : v == hub ? Span(edges) : incidence[v])
            if (v != hub || contains(problem_.edges[e], v)) holders.members.push_back(trace_of_[e]);
        holders.close();
    }
    traces_.members.group(length(edges), [&](auto add) {
        for (int at = 0; at < length(bag); ++at)
            for (int trace : holders[at]) add(trace, at);
    });
    for (int e : edges) trace_of_[e] = -1;
    return traces_;
}

}  // namespace thtw

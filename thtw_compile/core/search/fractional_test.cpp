#include "search/fractional_test.hpp"

#include "covers/fractional.hpp"

namespace thtw {

bool FractionalTest::Fact::holds_within(const MeasuredLimits& other) const {
    const MeasuredLimits &tight = has_cover ? limits : other, &loose = has_cover ? other : limits;
    return !(loose[WIDTH] < tight[WIDTH]) && !(loose[LOAD] < tight[LOAD]);
}

const FractionalTest::Fact& FractionalTest::solve(Span bag, const MeasuredLimits& limits, Budget& budget) {
    constexpr int most_facts = 2048;
    const Problem& problem = solver_.problem();
    solver_.take(bag, budget);
    FractionalAnswer answer = fractional_cover(problem, solver_.undominated_traces(), limits, budget);
    if (length(facts_) == most_facts) facts_.pop_front();
    if (const auto& cover = answer.cover) {
        facts_.push_back({reach_of(*cover), {{{cover->cost(problem, WIDTH)}, {cover->cost(problem, LOAD)}}}, true});
    } else {
        for (int& v : answer.refuted) v = bag[v];
        facts_.push_back({std::move(answer.refuted), limits, false});
    }
    return facts_.back();
}

// The bag has passed, and the solver is exact.
Cover FractionalTest::cover(Span bag, const MeasuredLimits& limits, Budget& budget) {
    solver_.take(bag, budget);
    return solver_.within(limits, budget).value();
}

std::vector<int> FractionalTest::reach_of(const Cover& cover) {
    const Sets& edges = solver_.problem().edges;
    for (int at = 0; at < length(cover.edges); ++at)
        for (int v : edges[cover.edges[at]]) received_[v] = received_[v] + cover.weight(at);
    std::vector<int> reached;
    for (int e : cover.edges)
        for (int v : edges[e])
            if (std::exchange(received_[v], 0) >= 1) reached.push_back(v);
    return reached;
}

}  // namespace thtw

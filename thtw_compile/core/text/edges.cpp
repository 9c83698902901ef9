#include "text/edges.hpp"

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <utility>

namespace thtw::text {

namespace {

// The edges at each smaller end are chained in their order, so one mark a vertex finds the repeats.
std::vector<bool> repeats(const std::vector<int>& ends, std::size_t vertices) {
    const auto end = [&](std::size_t at) { return static_cast<std::size_t>(ends[at]); };
    const auto edges = static_cast<std::uint32_t>(ends.size() / 2);
    std::vector<std::uint32_t> head(vertices, edges);
    std::vector<std::uint32_t> next(edges);
    for (std::size_t e = edges; e-- > 0;) next[e] = std::exchange(head[end(2 * e)], static_cast<std::uint32_t>(e));
    std::vector<bool> is_repeat(edges);
    std::vector<int> seen_from(vertices, -1);
    for (const std::size_t first : head) {
        for (std::size_t e = first; e < edges; e = next[e]) {
            is_repeat[e] = std::exchange(seen_from[end((2 * e) + 1)], ends[2 * e]) == ends[2 * e];
        }
    }
    return is_repeat;
}

}  // namespace

Edges distinct_edges(std::vector<int> ends, int vertices) {
    for (std::size_t at = 0; at + 1 < ends.size(); at += 2) {
        if (ends[at] > ends[at + 1]) std::swap(ends[at], ends[at + 1]);
        if (ends[at] < 0 || ends[at + 1] >= vertices) throw std::out_of_range("an end is not a vertex");
    }
    const std::vector<bool> is_repeat = repeats(ends, static_cast<std::size_t>(std::max(vertices, 0)));
    std::vector<int> first{0};
    first.reserve(is_repeat.size() + 1);
    std::size_t kept = 0;
    for (std::size_t e = 0; e < is_repeat.size(); ++e) {
        if (is_repeat[e]) continue;
        const int u = ends[2 * e];
        const int v = ends[(2 * e) + 1];
        ends[kept++] = u;
        if (v != u) ends[kept++] = v;
        first.push_back(static_cast<int>(kept));
    }
    ends.resize(kept);
    return {.first = std::move(first), .members = std::move(ends)};
}

}  // namespace thtw::text

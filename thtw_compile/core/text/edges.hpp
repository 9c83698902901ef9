// From pairs as a file lists them to a graph's edges.
#pragma once

#include <cstdint>
#include <vector>

namespace thtw::text {

// Edge e is members[first[e]] up to members[first[e + 1]].
struct Edges {
    std::vector<int> first, members;
};

// Each edge once, where it first occurs, with its smaller end first. A loop has one vertex.
Edges distinct_edges(std::vector<int> ends, int vertices);

}  // namespace thtw::text

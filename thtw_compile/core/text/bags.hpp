// Writes the bags of a decomposition that has too many to make a string of each vertex.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace thtw::text {

// Are the lines 1, 2, ... up to `count`?
bool counts_up(std::string_view lines, int count);

class BagWriter {
  public:
    // Bag b is the run runs[b] of `members`, and the root's parent is -1. `names` has a line for each vertex, or
    // is empty where they go by their numbers from 1. `separator` goes between two of a bag.
    BagWriter(std::vector<int> members, std::vector<std::int64_t> begins, std::vector<int> sizes, std::vector<int> runs,
              std::vector<int> parents, std::string names, std::string separator);

    // The pattern once for each of these bags. In it %b is the bag's number, from 1, %p is its parent's or `null`,
    // %v its vertices, the least first, and %e the first of its run.
    std::string write(std::string_view pattern, std::size_t begin, std::size_t end) const;

  private:
    void write_vertices(std::size_t run, int size, std::vector<int>& sorted, std::string& out) const;

    std::vector<int> members_;
    std::vector<std::int64_t> begins_;
    std::vector<int> sizes_, runs_, parents_;
    std::string names_, separator_;
    std::vector<std::size_t> name_begins_{0};
};

}  // namespace thtw::text

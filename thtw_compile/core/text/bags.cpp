#include "text/bags.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>
#include <utility>

namespace thtw::text {

namespace {

void write_number(std::int64_t number, std::string& out) {
    std::array<char, 20> digits{};
    out.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr - digits.data());
}

}  // namespace

bool counts_up(std::string_view lines, int count) {
    std::string numbers;
    for (int number = 1; number <= count; ++number) write_number(number, number > 1 ? numbers += '\n' : numbers);
    return lines == numbers;
}

BagWriter::BagWriter(std::vector<int> members, std::vector<std::int64_t> begins, std::vector<int> sizes,
                     std::vector<int> runs, std::vector<int> parents, std::string names, std::string separator)
    : members_(std::move(members)),
      begins_(std::move(begins)),
      sizes_(std::move(sizes)),
      runs_(std::move(runs)),
      parents_(std::move(parents)),
      names_(std::move(names)),
      separator_(std::move(separator)) {
    for (std::size_t at = 0; at <= names_.size(); ++at) {
        if (at == names_.size() || names_[at] == '\n') name_begins_.push_back(at + 1);
    }
}

std::string BagWriter::write(std::string_view pattern, std::size_t begin, std::size_t end) const {
    std::string out;
    std::vector<int> sorted;
    for (std::size_t bag = begin; bag < end; ++bag) {
        for (std::size_t at = 0; at < pattern.size(); ++at) {
            if (pattern[at] != '%' || at + 1 == pattern.size()) {
                out += pattern[at];
            } else if (const char field = pattern[++at]; field == 'b') {
                write_number(static_cast<std::int64_t>(bag) + 1, out);
            } else if (field == 'p') {
                out += parents_.at(bag) < 0 ? "null" : std::to_string(std::int64_t{parents_[bag]} + 1);
            } else {
                write_vertices(runs_.at(bag), field == 'e' ? 1 : sizes_.at(runs_.at(bag)), sorted, out);
            }
        }
    }
    return out;
}

void BagWriter::write_vertices(std::size_t run, int size, std::vector<int>& sorted, std::string& out) const {
    const std::int64_t begin = begins_.at(run);
    if (begin < 0 || size < 0 || size > std::ssize(members_) - begin) throw std::out_of_range("a run is too long");
    sorted.assign(members_.begin() + begin, members_.begin() + begin + size);
    std::ranges::sort(sorted);
    for (int at = 0; at < size; ++at) {
        const std::size_t v = sorted[at];
        if (at > 0) out += separator_;
        if (names_.empty())
            write_number(std::int64_t{sorted[at]} + 1, out);
        else
            out.append(names_, name_begins_.at(v), name_begins_.at(v + 1) - name_begins_[v] - 1);
    }
}

}  // namespace thtw::text

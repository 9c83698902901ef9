// A family of sets of numbers in compressed sparse rows (CSR).
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace thtw {

using Span = std::span<const int>;
using Flags = std::vector<std::uint8_t>;

template <class Container>
int length(const Container& items) {
    return static_cast<int>(items.size());
}

// 0, 1, ..., count - 1.
inline std::vector<int> numbers(int count) {
    std::vector<int> all(count);
    std::iota(all.begin(), all.end(), 0);
    return all;
}

// Where each of `count` numbers stands in the list, or -1.
inline std::vector<int> places(Span list, int count) {
    std::vector<int> place(count, -1);
    for (int at = 0; at < length(list); ++at) place[list[at]] = at;
    return place;
}

inline Flags flags(Span list, int count) {
    Flags is_listed(count);
    for (int each : list) is_listed[each] = 1;
    return is_listed;
}

// Where a number stands in a sorted list, or -1.
inline int place_in(Span sorted, int number) {
    const auto at = std::lower_bound(sorted.begin(), sorted.end(), number);
    return at != sorted.end() && *at == number ? static_cast<int>(at - sorted.begin()) : -1;
}

inline bool contains(Span sorted, int number) { return std::binary_search(sorted.begin(), sorted.end(), number); }

inline bool includes(Span sorted, Span part) {
    return std::includes(sorted.begin(), sorted.end(), part.begin(), part.end());
}

inline std::vector<int> copy_of(Span list) { return {list.begin(), list.end()}; }

inline void sort_unique(std::vector<int>& list) {
    std::sort(list.begin(), list.end());
    list.erase(std::unique(list.begin(), list.end()), list.end());
}

// Stable, and least key first.
template <class Items, class Key>
void sort_by(Items& items, Key key) {
    std::stable_sort(items.begin(), items.end(), [&](const auto& a, const auto& b) { return key(a) < key(b); });
}

// Set i is members[first[i]] up to members[first[i + 1]].
struct Sets {
    std::vector<std::int64_t> first{0};
    std::vector<int> members;

    int size() const { return length(first) - 1; }
    int size(int set) const { return static_cast<int>(first[set + 1] - first[set]); }
    std::int64_t total() const { return first.back(); }
    Span operator[](int set) const { return {members.data() + first[set], members.data() + first[set + 1]}; }
    bool operator==(const Sets&) const = default;

    // Ends a set of all that has been added to `members` since the last.
    void close() { first.push_back(static_cast<std::int64_t>(members.size())); }

    void push_back(Span set) {
        members.insert(members.end(), set.begin(), set.end());
        close();
    }

    void append(const Sets& more) {
        for (Span set : more) push_back(set);
    }

    void clear() {
        first.resize(1);
        members.clear();
    }

    // From `each(add)`, which calls add(set, member) for all pairs, and is run twice. Members keep their order.
    template <class Each>
    void group(int count, Each each) {
        first.assign(count + 2, 0);
        each([&](int set, int) { ++first[set + 2]; });
        std::partial_sum(first.begin(), first.end(), first.begin());
        members.resize(first.back());
        each([&](int set, int member) { members[first[set + 1]++] = member; });
        first.pop_back();
    }

    // For each of `count` numbers, the sets that hold it.
    Sets transposed(int count) const {
        Sets holders;
        holders.group(count, [&](auto add) {
            for (int set = 0; set < size(); ++set)
                for (int member : (*this)[set]) add(member, set);
        });
        return holders;
    }

    struct Iterator {
        const Sets* sets;
        int at;
        Span operator*() const { return (*sets)[at]; }
        void operator++() { ++at; }
        bool operator==(const Iterator&) const = default;
    };
    Iterator begin() const { return {this, 0}; }
    Iterator end() const { return {this, size()}; }
};

}  // namespace thtw

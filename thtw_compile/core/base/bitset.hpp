// Sets of small numbers as bits. The number of words is fixed at compile time, but Bitset<0> has any size.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "base/sets.hpp"

namespace thtw {

template <int Words>
class Bitset {
    using Word = std::uint64_t;
    std::conditional_t<Words == 0, std::vector<Word>, std::array<Word, Words == 0 ? 1 : Words>> words_{};

    int words() const { return Words == 0 ? length(words_) : Words; }

    template <class Operation>
    Bitset& update(const Bitset& other, Operation operation) {
        for (int at = 0; at < words(); ++at) words_[at] = operation(words_[at], other.words_[at]);
        return *this;
    }

    template <class Operation>
    bool any(const Bitset& other, Operation operation) const {
        Word found = 0;
        for (int at = 0; at < words(); ++at) {
            found |= operation(words_[at], other.words_[at]);
            if (at % 4 == 3 && found != 0) return true;
        }
        return found != 0;
    }

    template <class Operation>
    int count(const Bitset& other, Operation operation) const {
        int total = 0;
        for (int at = 0; at < words(); ++at) total += std::popcount(operation(words_[at], other.words_[at]));
        return total;
    }

  public:
    static constexpr bool is_dynamic = Words == 0;

    // Sets that meet in an operation must have been made for the same range.
    Bitset() = default;
    explicit Bitset([[maybe_unused]] int range) {
        if constexpr (is_dynamic) words_.resize((range + 63) / 64);
    }

    Bitset(int range, Span members) : Bitset(range) {
        for (int v : members) insert(v);
    }

    static Bitset full(int range) { return Bitset(range, numbers(range)); }

    bool contains(int v) const { return (words_[Words == 1 ? 0 : v >> 6] >> (v & 63) & 1) != 0; }
    void insert(int v) { words_[Words == 1 ? 0 : v >> 6] |= Word{1} << (v & 63); }
    void erase(int v) { words_[Words == 1 ? 0 : v >> 6] &= ~(Word{1} << (v & 63)); }

    Bitset with(int v) const {
        Bitset more = *this;
        more.insert(v);
        return more;
    }

    // clang-format off
    Bitset& operator|=(const Bitset& other) { return update(other, [](Word a, Word b) { return a | b; }); }
    Bitset& operator&=(const Bitset& other) { return update(other, [](Word a, Word b) { return a & b; }); }
    Bitset& operator^=(const Bitset& other) { return update(other, [](Word a, Word b) { return a ^ b; }); }
    Bitset& operator-=(const Bitset& other) { return update(other, [](Word a, Word b) { return a & ~b; }); }
    friend Bitset operator|(Bitset a, const Bitset& b) { a |= b; return a; }
    friend Bitset operator&(Bitset a, const Bitset& b) { a &= b; return a; }
    friend Bitset operator-(Bitset a, const Bitset& b) { a -= b; return a; }

    bool empty() const { return !intersects(*this); }
    bool intersects(const Bitset& other) const { return any(other, [](Word a, Word b) { return a & b; }); }
    bool is_subset_of(const Bitset& other) const { return !any(other, [](Word a, Word b) { return a & ~b; }); }
    bool operator==(const Bitset& other) const { return !any(other, [](Word a, Word b) { return a ^ b; }); }

    int size() const { return size_within(*this); }
    int size_within(const Bitset& other) const { return count(other, [](Word a, Word b) { return a & b; }); }
    int size_outside(const Bitset& other) const { return count(other, [](Word a, Word b) { return a & ~b; }); }
    // clang-format on

    // These two are -1 for the empty set.
    int lowest() const {
        for (int at = 0; at < words(); ++at)
            if (words_[at] != 0) return 64 * at + std::countr_zero(words_[at]);
        return -1;
    }

    int highest() const {
        for (int at = words() - 1; at >= 0; --at)
            if (words_[at] != 0) return 64 * at + 63 - std::countl_zero(words_[at]);
        return -1;
    }

    struct Hash {
        std::size_t operator()(const Bitset& set) const {
            Word hash = 0;
            for (Word word : set.words_) {
                hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
                hash ^= hash >> 32;
            }
            hash *= 0xd6e8feb86659fd93U;
            return hash ^ hash >> 32;
        }
    };

    // Goes up through the members. It ends when it equals nullptr.
    class Iterator {
      public:
        explicit Iterator(const Bitset& set) : set_(set), word_(set.words() > 0 ? set.words_[0] : 0) {}
        int operator*() const { return 64 * at_ + std::countr_zero(word_); }
        void operator++() { word_ &= word_ - 1; }

        bool operator!=(std::nullptr_t) {
            while (word_ == 0 && at_ + 1 < set_.words()) word_ = set_.words_[++at_];
            return word_ != 0;
        }

      private:
        const Bitset& set_;
        Word word_;
        int at_ = 0;
    };
    Iterator begin() const { return Iterator(*this); }
    std::nullptr_t end() const { return nullptr; }

    std::vector<int> members() const {
        std::vector<int> all;
        for (int v : *this) all.push_back(v);
        return all;
    }
};

using DynamicBitset = Bitset<0>;

// Each size compiles the searches anew. The sanitizers need only one word, several, and the dynamic set.
#ifdef __SANITIZE_ADDRESS__
constexpr int most_fixed_words = 2;
#else
constexpr int most_fixed_words = 16;
#endif

// Calls `work` with an empty set of the first of these sizes that holds the range, or else with a dynamic one.
template <int Words, int... Wider, class Work>
auto with_bitset(int range, Work work) {
    if constexpr (Words <= most_fixed_words) {
        if (range <= 64 * Words) return work(Bitset<Words>());
    }
    if constexpr (sizeof...(Wider) > 0)
        return with_bitset<Wider...>(range, work);
    else
        return work(DynamicBitset(range));
}

}  // namespace thtw

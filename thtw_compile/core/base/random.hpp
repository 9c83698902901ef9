// SplitMix64 (Steele, Lea and Flood). The standard library's distributions differ from one platform to the next.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace thtw {

class Random {
  public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t next() {
        std::uint64_t bits = state_ += 0x9e3779b97f4a7c15U;
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
        bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
        return bits ^ bits >> 31;
    }

    int below(int bound) { return static_cast<int>((next() >> 32) * static_cast<std::uint64_t>(bound) >> 32); }

    // Above 0 and below 1.
    double fraction() { return (static_cast<double>(next() >> 12) + 0.5) * 0x1p-52; }

    void shuffle(std::vector<int>& items) {
        for (int at = static_cast<int>(items.size()); at > 1; --at) std::swap(items[at - 1], items[below(at)]);
    }

  private:
    std::uint64_t state_;
};

}  // namespace thtw

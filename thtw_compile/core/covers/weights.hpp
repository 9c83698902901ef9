// Limits on the weights of a whole cover. A trace takes a share of each limit: of a product, by logarithms.
// Shares only prune, and with a margin. What is accepted is checked exactly.
#pragma once

#include <vector>

#include "covers/traces.hpp"

namespace thtw {

class CoverWeights {
  public:
    // The traces must outlive it.
    CoverWeights(const Traces& traces, std::vector<WeightLimit> limits);

    int size() const { return length(limits_); }
    bool is_usable(int trace) const { return limits_.empty() || is_usable_[trace] != 0; }
    bool allows(Span taken) const;

    // The share of a limit that these traces leave, and the least that covers a vertex.
    double room(int limit, Span taken) const;
    double cheapest(int limit, int v) const { return cheapest_[limit][v]; }

    // Prices the vertices so that no trace holds more than its share, which bounds any cover of them. `gains` has how
    // many of them each of their traces holds, or 0 for one that may not be used. False if they cannot fit.
    bool may_fit(Span taken, Span vertices, Span gains);

    // By that bound: the room that is left at best if the trace is taken too. Below 0 it is hopeless.
    double room_with(int trace) const { return room_with_[trace]; }

  private:
    const Traces& traces_;
    std::vector<WeightLimit> limits_;
    Flags is_usable_;
    std::vector<std::vector<double>> shares_, cheapest_;  // by limit
    std::vector<double> slack_, room_with_;
};

}  // namespace thtw

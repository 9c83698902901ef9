// How long work may go on: for so many ticks, which gives the same result on every run, or until a deadline.
#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <limits>
#include <stdexcept>
#include <utility>

namespace thtw {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr int no_limit = std::numeric_limits<int>::max();

// A tick is one turn of a simple loop.
constexpr double ticks_a_second = 1e8;

inline double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Thrown by work that has nothing to give unless it ends. It proves nothing.
struct OutOfBudget : std::runtime_error {
    OutOfBudget() : std::runtime_error("the budget is spent") {}
};

class Budget {
  public:
    // `poll` is called thousands of times a second. It may throw, so all work must be safe to leave at `spend`.
    explicit Budget(double ticks = infinity, double seconds = infinity, std::function<void()> poll = {})
        : ticks_(ticks), start_(now()), deadline_(start_ + seconds), is_late_(seconds <= 0), poll_(std::move(poll)) {}

    // A share of what is left, and no more than `most` ticks. It charges this budget, which must outlive it.
    Budget part(double share, double most = infinity) {
        Budget part(std::min((ticks_ - used_) * share, most), (deadline() - now()) * share);
        part.whole_ = this;
        return part;
    }

    // So many ticks, whatever is left of this budget. It is charged and polled all the same.
    Budget extra(double ticks) {
        Budget extra(ticks);
        extra.whole_ = this;
        extra.shares_deadline_ = false;
        return extra;
    }

    void spend(double ticks) {
        for (Budget* each = this; each != nullptr; each = each->whole_)
            if ((each->used_ += ticks) >= each->next_look_) each->look();
    }

    bool is_spent() const { return used_ >= ticks_ || is_late_; }
    double used() const { return used_; }
    double seconds_left() const { return deadline() - now(); }
    void set_seconds_left(double seconds) { deadline_ = now() + seconds, is_late_ = seconds <= 0; }

    // In ticks, by a rough guess.
    double left() const { return std::max(0.0, std::min(ticks_ - used_, seconds_left() * ticks_a_second)); }

    // From 0 to 1, by the ticks or by the clock, whichever is further.
    double progress() const {
        const double by_clock = (now() - start_) / std::max(deadline() - start_, 1e-9);
        return std::min(1.0, std::max(used_ / std::max(ticks_, 1.0), by_clock));
    }

  private:
    static constexpr double ticks_between_looks = 20'000;

    [[gnu::noinline]] void look() {
        next_look_ = used_ + ticks_between_looks;
        if (poll_) poll_();
        is_late_ = now() >= deadline();
    }

    double deadline() const {
        return whole_ != nullptr && shares_deadline_ ? std::min(deadline_, whole_->deadline()) : deadline_;
    }

    double ticks_, start_, deadline_, used_ = 0, next_look_ = ticks_between_looks;
    bool is_late_, shares_deadline_ = true;
    std::function<void()> poll_;
    Budget* whole_ = nullptr;
};

}  // namespace thtw

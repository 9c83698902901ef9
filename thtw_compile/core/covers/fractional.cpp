// The program that is solved is the dual: it gives each vertex a price, such that no edge holds more than it costs.
#include "covers/fractional.hpp"

#include <cmath>

#include "covers/simplex.hpp"

namespace thtw {
namespace {

constexpr double finest = 0x1p40;  // denominator that floating point can tell
constexpr double near = 1e-7;      // to a limit; floating point cannot be trusted to tell the side

// Whole numbers in about the same ratio. Times the right scale they are whole already, which settles ties exactly.
std::vector<Integer> made_whole(const std::vector<double>& values, double scale) {
    scale = std::min(scale, finest / std::max(1.0, *std::max_element(values.begin(), values.end())));
    std::vector<Integer> whole;
    for (double value : values) whole.emplace_back(value * scale > 0 ? std::llround(value * scale) : 0);
    return whole;
}

std::vector<Integer> made_whole(const std::vector<Rational>& values, double /*scale*/) {
    Integer unit = 1;
    for (const Rational& value : values) unit *= value.denominator() / gcd(unit, value.denominator());
    std::vector<Integer> whole;
    for (const Rational& value : values) whole.push_back(value.numerator() * (unit / value.denominator()));
    return whole;
}

Integer sum_of(const std::vector<Integer>& values, Span places) {
    Integer sum = 0;
    for (int at : places) sum += values[at];
    return sum;
}

// Shares of the traces, scaled so that the vertex that gets the least gets 1.
std::optional<Cover> scaled_cover(const Traces& traces, const std::vector<Integer>& shares) {
    Integer least = sum_of(shares, traces.holders[0]);
    for (Span own : traces.holders) least = std::min(least, sum_of(shares, own));
    if (least == 0) return {};
    Cover cover;
    for (int at = 0; at < traces.size(); ++at)
        if (shares[at] > 0) {
            cover.edges.push_back(traces.edges[at]);
            cover.weights.emplace_back(std::min(shares[at], least), least);
        }
    return cover;
}

// What prices on the vertices come to: in all, in the dearest edge, and in the dearest light one.
struct Bill {
    Integer total = 0, most = 0, light = 0;

    Bill(const Traces& traces, const std::vector<Integer>& prices) {
        for (int v = 0; v < traces.vertices(); ++v) total += prices[v];
        for (int at = 0; at < traces.size(); ++at) {
            const Integer held = sum_of(prices, traces.members[at]);
            most = std::max(most, held);
            if (!traces.heavy[at]) light = std::max(light, held);
        }
    }

    // A cover pays each vertex's price. A unit of width pays at most `light`, and one of load the rest of `most`.
    bool is_unaffordable(const MeasuredLimits& limits) const {
        const auto exceeds = [&](const Integer& by_width, const Integer& by_load) {
            const Limit paid{limits[WIDTH].most * by_width + limits[LOAD].most * by_load,
                             (by_width > 0 && limits[WIDTH].is_strict) || (by_load > 0 && limits[LOAD].is_strict)};
            return !paid.allows(total);
        };
        return exceeds(light, most - light) || exceeds(most, 0);
    }
};

template <class Number>
class CoverProgram {
  public:
    // After the vertices' columns comes one for the price of the other cost.
    CoverProgram(const Traces& traces, Measured cost, const Rational& other, const Rational& enough, Budget& budget)
        : traces_(traces), simplex_(traces.size(), traces.vertices() + 1) {
        const int rows = traces.size(), n = traces.vertices();
        for (int row = 0; row < rows; ++row) {
            for (int v : traces.members[row]) simplex_.cell(row, v) = 1;
            simplex_.cell(row, n) = cost == WIDTH ? -traces.heavy[row] : -1;
            simplex_.cell(row, n + 1) = cost == WIDTH ? 1 : traces.heavy[row];
        }
        for (int v = 0; v < n; ++v) simplex_.cell(rows, v) = -1;
        const Rational bound = std::min(other, Rational(n));
        if constexpr (Simplex<Number>::is_exact) {
            simplex_.cell(rows, n) = bound;
            status_ = simplex_.solve(enough, budget);
        } else {
            simplex_.cell(rows, n) = bound.approximate();
            status_ = simplex_.solve(enough.approximate() + 100 * near, budget);
            scale_ = simplex_.determinant(), unit_ = bound.denominator().approximate();
        }
    }

    std::vector<Integer> prices() { return made_whole(simplex_.solution(), scale_); }

    std::optional<Cover> cover() {
        if (status_ != Simplex<Number>::Status::optimal) return {};
        return scaled_cover(traces_, made_whole(simplex_.duals(), scale_ * unit_));
    }

  private:
    const Traces& traces_;
    Simplex<Number> simplex_;
    typename Simplex<Number>::Status status_;
    double scale_ = 1, unit_ = 1;
};

Cover halved(Cover cover) {
    for (Rational& weight : cover.weights) weight = weight / 2;
    return cover;
}

// A strict limit is kept by minimising its cost. If both are strict, the mean of the two optima keeps both.
template <class Number>
FractionalAnswer attempt(const Problem& problem, const Traces& traces, const MeasuredLimits& limits, Budget& budget) {
    const Measured first = limits[LOAD].is_strict && !limits[WIDTH].is_strict ? LOAD : WIDTH;
    std::optional<Cover> last;
    for (Measured cost : {first, other_than(first)}) {
        CoverProgram<Number> program(traces, cost, limits[other_than(cost)].most, limits[cost].most, budget);
        std::optional<Cover> cover = program.cover();
        if (cover && last && !cover->is_within(problem, limits)) cover = halved(*cover) + halved(*last);
        if (cover && cover->is_within(problem, limits)) return {cover, {}};
        if (const std::vector<Integer> prices = program.prices(); Bill(traces, prices).is_unaffordable(limits)) {
            std::vector<int> priced = numbers(traces.vertices());
            std::erase_if(priced, [&](int v) { return prices[v] == 0; });
            return {{}, priced};
        }
        if (!cover || !limits[WIDTH].is_strict || !limits[LOAD].is_strict) break;
        last = cover;
    }
    return {};
}

}  // namespace

FractionalAnswer fractional_cover(const Problem& problem, const Traces& traces, MeasuredLimits limits, Budget& budget,
                                  bool may_give_up) {
    const int n = traces.vertices();
    if (n == 0) return {Cover().is_within(problem, limits) ? std::optional(Cover()) : std::nullopt, {}};
    if (Bill(traces, std::vector<Integer>(n, 1)).is_unaffordable(limits)) return {{}, numbers(n)};
    FractionalAnswer answer = attempt<double>(problem, traces, limits, budget);
    if (answer.cover || !answer.refuted.empty() || may_give_up) return answer;
    answer = attempt<Rational>(problem, traces, limits, budget);
    if (!answer.cover && answer.refuted.empty()) answer.refuted = numbers(n);
    return answer;
}

std::optional<Cover> cheapest_fractional_cover(const Traces& traces, Measured cost, const Rational& other,
                                               Budget& budget) {
    return traces.vertices() == 0 ? Cover() : CoverProgram<double>(traces, cost, other, no_limit, budget).cover();
}

Rational fractional_width_bound(const Traces& traces, Budget& budget) {
    const Bill bill(traces, CoverProgram<double>(traces, WIDTH, no_limit, no_limit, budget).prices());
    return {bill.total, std::max(bill.most, Integer(1))};
}

}  // namespace thtw

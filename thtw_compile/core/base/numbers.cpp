#include "base/numbers.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace thtw {
namespace {

using Digits = Integer::Digits;

void trim(Digits& digits) {
    while (!digits.empty() && digits.back() == 0) digits.pop_back();
}

bool is_less(const Digits& a, const Digits& b) {
    if (a.size() != b.size()) return a.size() < b.size();
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

// a += sign * b + carry, where that is not negative.
void add_to(Digits& a, const Digits& b, int sign, std::int64_t carry = 0) {
    a.resize(std::max(a.size(), b.size()) + 1);
    for (std::size_t at = 0; at < a.size(); ++at) {
        carry += a[at] + (at < b.size() ? sign * std::int64_t{b[at]} : 0);
        a[at] = static_cast<std::uint32_t>(carry);
        carry >>= 32;
    }
    trim(a);
}

}  // namespace

Integer::Integer(bool is_negative, Digits digits) : small_(1) {
    trim(digits);
    if (digits.size() > 2 || (digits.size() == 2 && digits[1] >> 31 != 0)) {
        big_ = std::make_shared<const Digits>(std::move(digits));
    } else {
        digits.resize(2);
        small_ = std::int64_t{digits[1]} << 32 | digits[0];
    }
    if (is_negative) small_ = -small_;
}

Digits Integer::digits() const {
    if (big_) return *big_;
    const auto bits = static_cast<std::uint64_t>(small_), magnitude = small_ < 0 ? 0 - bits : bits;
    Digits digits{static_cast<std::uint32_t>(magnitude), static_cast<std::uint32_t>(magnitude >> 32)};
    trim(digits);
    return digits;
}

double Integer::approximate_big() const {
    const auto shifted = [](double value, std::uint32_t digit) { return value * 0x1p32 + digit; };
    return static_cast<double>(small_) * std::accumulate(big_->rbegin(), big_->rend(), 0.0, shifted);
}

Integer Integer::add(const Integer& a, const Integer& b, bool subtracts) {
    Digits larger = a.digits(), smaller = b.digits();
    const bool is_b_negative = b.is_negative() != subtracts, is_b_larger = is_less(larger, smaller);
    if (is_b_larger) std::swap(larger, smaller);
    add_to(larger, smaller, a.is_negative() == is_b_negative ? 1 : -1);
    return {is_b_larger ? is_b_negative : a.is_negative(), std::move(larger)};
}

Integer Integer::multiply(const Integer& a, const Integer& b) {
    const Digits x = a.digits(), y = b.digits();
    Digits product(x.size() + y.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
        std::uint64_t carry = 0;
        for (std::size_t j = 0; j < y.size(); ++j) {
            carry += std::uint64_t{x[i]} * y[j] + product[i + j];
            product[i + j] = static_cast<std::uint32_t>(carry);
            carry >>= 32;
        }
        product[i + y.size()] = static_cast<std::uint32_t>(carry);
    }
    return {a.is_negative() != b.is_negative(), std::move(product)};
}

// A bit at a time: no hot loop divides big numbers.
Integer Integer::divide(const Integer& a, const Integer& b) {
    const Digits dividend = a.digits(), divisor = b.digits();
    Digits quotient(dividend.size()), rest;
    for (std::size_t bit = 32 * dividend.size(); bit-- > 0;) {
        add_to(rest, Digits(rest), 1, dividend[bit / 32] >> bit % 32 & 1);
        if (is_less(rest, divisor)) continue;
        add_to(rest, divisor, -1);
        quotient[bit / 32] |= std::uint32_t{1} << bit % 32;
    }
    return Integer(a.is_negative(), std::move(quotient)) - (a.is_negative() && !rest.empty() ? 1 : 0);
}

Integer gcd(Integer a, Integer b) {
    if (a.is_negative()) a = 0 - a;
    if (b.is_negative()) b = 0 - b;
    while ((a.big_ || b.big_) && b != 0) a = std::exchange(b, a - a / b * b);
    return b == 0 ? a : std::gcd(a.small_, b.small_);
}

double logarithm(const Integer& number) {
    if (number.is_small()) return std::log(std::max(1.0, std::abs(number.approximate())));
    const Integer::Digits digits = number.digits();
    const int top = static_cast<int>(digits.size()) - 1;
    return std::log(digits[top] + digits[top - 1] * 0x1p-32) + top * std::log(0x1p32);
}

Rational::Rational(const Integer& numerator, const Integer& denominator) : numerator_(numerator) {
    if (denominator == 1) return;
    const Integer common = gcd(numerator, denominator), sign = denominator.is_negative() ? -1 : 1;
    numerator_ = sign * numerator / common;
    denominator_ = sign * denominator / common;
}

double Rational::approximate() const {
    if (denominator_.is_small()) return numerator_.approximate() / denominator_.approximate();
    return (numerator_ * (std::int64_t{1} << 62) / denominator_).approximate() * 0x1p-62;
}

}  // namespace thtw

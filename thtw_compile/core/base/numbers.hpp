// Exact numbers of any size. Products of domain sizes pass 64 bits on real models, and so may a simplex's fractions.
#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

namespace thtw {

// It computes in 64 bits until they overflow.
class Integer {
  public:
    using Digits = std::vector<std::uint32_t>;  // of the magnitude, lowest first, with no leading zero

    Integer(std::int64_t value = 0) : small_(value) {}
    Integer(bool is_negative, Digits digits);

    bool is_small() const { return !big_; }
    bool is_negative() const { return small_ < 0; }
    Digits digits() const;
    double approximate() const { return big_ ? approximate_big() : static_cast<double>(small_); }

    std::int64_t clamped(std::int64_t least, std::int64_t most) const {
        return *this < least ? least : *this > most ? most : small_;
    }

    friend Integer operator+(const Integer& a, const Integer& b) {
        std::int64_t sum = 0;
        return a.big_ || b.big_ || __builtin_add_overflow(a.small_, b.small_, &sum) ? add(a, b, false) : sum;
    }

    friend Integer operator-(const Integer& a, const Integer& b) {
        std::int64_t rest = 0;
        return a.big_ || b.big_ || __builtin_sub_overflow(a.small_, b.small_, &rest) ? add(a, b, true) : rest;
    }

    friend Integer operator*(const Integer& a, const Integer& b) {
        std::int64_t product = 0;
        return a.big_ || b.big_ || __builtin_mul_overflow(a.small_, b.small_, &product) ? multiply(a, b) : product;
    }

    // Rounds down. The divisor is above 0.
    friend Integer operator/(const Integer& a, const Integer& b) {
        return a.big_ || b.big_ ? divide(a, b) : a.small_ / b.small_ - (a.small_ % b.small_ < 0 ? 1 : 0);
    }

    friend std::strong_ordering operator<=>(const Integer& a, const Integer& b) {
        return a.big_ || b.big_ ? add(a, b, true).small_ <=> 0 : a.small_ <=> b.small_;
    }

    friend bool operator==(const Integer& a, const Integer& b) { return (a <=> b) == 0; }
    Integer& operator+=(const Integer& other) { return *this = *this + other; }
    Integer& operator-=(const Integer& other) { return *this = *this - other; }
    Integer& operator*=(const Integer& other) { return *this = *this * other; }

    friend Integer gcd(Integer a, Integer b);

  private:
    static Integer add(const Integer& a, const Integer& b, bool subtracts);
    static Integer multiply(const Integer& a, const Integer& b);
    static Integer divide(const Integer& a, const Integer& b);
    double approximate_big() const;

    std::int64_t small_;  // the value, or the sign of a big one
    std::shared_ptr<const Digits> big_;
};

inline Integer power(const Integer& base, int exponent) {
    if (exponent <= 1) return exponent == 0 ? 1 : base;
    const Integer root = power(base, exponent / 2);
    return exponent % 2 == 0 ? root * root : root * root * base;
}

// Of its magnitude, or 0 for 0.
double logarithm(const Integer& number);

class Rational {
  public:
    Rational(std::int64_t value = 0) : numerator_(value) {}
    Rational(Integer value) : numerator_(std::move(value)) {}
    Rational(const Integer& numerator, const Integer& denominator);

    const Integer& numerator() const { return numerator_; }
    const Integer& denominator() const { return denominator_; }
    double approximate() const;

    friend Rational operator+(const Rational& a, const Rational& b) {
        return {a.numerator_ * b.denominator_ + b.numerator_ * a.denominator_, a.denominator_ * b.denominator_};
    }

    friend Rational operator-(const Rational& a, const Rational& b) {
        return {a.numerator_ * b.denominator_ - b.numerator_ * a.denominator_, a.denominator_ * b.denominator_};
    }

    friend Rational operator*(const Rational& a, const Rational& b) {
        return {a.numerator_ * b.numerator_, a.denominator_ * b.denominator_};
    }

    friend Rational operator/(const Rational& a, const Rational& b) {
        return {a.numerator_ * b.denominator_, a.denominator_ * b.numerator_};
    }

    friend std::strong_ordering operator<=>(const Rational& a, const Rational& b) {
        return a.numerator_ * b.denominator_ <=> b.numerator_ * a.denominator_;
    }

    bool operator==(const Rational&) const = default;

  private:
    Integer numerator_, denominator_ = 1;  // in lowest terms, and the denominator is above 0
};

}  // namespace thtw

// How values cross to and from Python. Every binding includes this, and not nanobind's own headers.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <cstring>

#include "model/decomposition.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace thtw {

// A call guard. It gives up the GIL once its call has polled a `Budget` for a millisecond: beside a busy thread,
// taking the GIL back costs five, which a short call should not pay.
class LongCall {
  public:
    LongCall() : outer_(std::exchange(current_, this)) {}
    LongCall(const LongCall&) = delete;
    LongCall& operator=(const LongCall&) = delete;
    ~LongCall() { current_ = outer_; }

    static void release_if_long() {
        if (current_ != nullptr && now() > current_->start_ + 1e-3) current_->release();
    }

    // For work without a budget, which takes about so many ticks.
    static void expect(double ticks) {
        if (current_ != nullptr && ticks > 1e-3 * ticks_a_second) current_->release();
    }

    // Python is called back, and may call the core in its turn. Meanwhile the outer call must not touch the GIL.
    static void call_back(const std::function<void()>& python) {
        const nb::gil_scoped_acquire gil;
        LongCall barrier;
        current_ = nullptr;
        python();
    }

  private:
    void release() {
        if (!released_) released_.emplace();
    }

    static inline thread_local LongCall* current_ = nullptr;
    LongCall* outer_;
    double start_ = now();
    std::optional<nb::gil_scoped_release> released_;
};

using long_call = nb::call_guard<LongCall>;

void check_range(Span items, int count);
void check_ordering(Span order, int n);

Integer to_integer(nb::handle number);
nb::object from_integer(const Integer& number);
Rational to_rational(nb::handle number);
nb::object from_rational(const Rational& number);
Limit to_limit(nb::handle limit);
Sets to_sets(nb::handle sets);
nb::object from_sets(const Sets& sets);
Cover to_cover(nb::handle cover);
nb::object from_cover(const Cover& cover);
nb::object new_array(char code, const void* items, std::size_t bytes);

template <class Number>
constexpr char array_code = std::is_same_v<Number, double> ? 'd'
                            : sizeof(Number) == 8          ? 'q'
                                                           : 'i';

// From an `array` of that type at the speed of copying, and else from any iterable.
template <class Number>
std::vector<Number> to_numbers(nb::handle items) {
    std::vector<Number> numbers;
    Py_buffer view;
    if (PyObject_CheckBuffer(items.ptr()) && PyObject_GetBuffer(items.ptr(), &view, PyBUF_RECORDS_RO) == 0) {
        const bool fits = view.format[0] == array_code<Number> && PyBuffer_IsContiguous(&view, 'C') != 0;
        const auto* begin = static_cast<const Number*>(view.buf);
        if (fits) numbers.assign(begin, begin + view.len / sizeof(Number));
        PyBuffer_Release(&view);
        if (fits) return numbers;
    }
    for (nb::handle item : items) numbers.push_back(nb::cast<Number>(item));
    return numbers;
}

template <class Number>
nb::object from_numbers(const std::vector<Number>& numbers) {
    return new_array(array_code<Number>, numbers.data(), numbers.size() * sizeof(Number));
}

}  // namespace thtw

namespace nanobind::detail {

using namespace thtw;

// nanobind's casters may not throw.
template <class Type, auto to, auto from>
struct CasterOf {
    NB_TYPE_CASTER(Type, const_name("typing.Any"))

    bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list*) noexcept {
        try {
            value = to(source);
            return true;
        } catch (const std::exception&) {
            return false;
        }
    }

    static handle from_cpp(const Type& source, rv_policy, cleanup_list*) noexcept {
        try {
            return from(source).release();
        } catch (const std::exception&) {
            return PyErr_NoMemory();
        }
    }
};

template <class Number>
requires std::is_same_v<Number, int> || std::is_same_v<Number, std::int64_t> || std::is_same_v<Number, double>
struct type_caster<std::vector<Number>> : CasterOf<std::vector<Number>, to_numbers<Number>, from_numbers<Number>> {
    static constexpr auto Name = io_name("collections.abc.Iterable[", "array.array[") +
                                 const_name<std::is_same_v<Number, double>>("float]", "int]");
};

template <>
struct type_caster<Integer> : CasterOf<Integer, to_integer, from_integer> {
    static constexpr auto Name = const_name("int");
};

template <>
struct type_caster<Sets> : CasterOf<Sets, to_sets, from_sets> {
    static constexpr auto Name =
        io_name("collections.abc.Iterable[collections.abc.Iterable[int]]", "list[tuple[int, ...]]");
};

template <>
struct type_caster<Cover> : CasterOf<Cover, to_cover, from_cover> {
    static constexpr auto Name = const_name("collections.abc.Set[int]");
};

// An `int` where it is whole, and else a `Fraction`. A strict limit is a `JustBelow`.
template <>
struct type_caster<Rational> : CasterOf<Rational, to_rational, from_rational> {};

template <>
struct type_caster<Limit> : CasterOf<Limit, to_limit, nullptr> {};

}  // namespace nanobind::detail

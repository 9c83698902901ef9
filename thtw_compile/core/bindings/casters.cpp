#include "bindings/casters.hpp"

namespace thtw {
namespace {

nb::object imported(const char* module, const char* name) { return nb::module_::import_(module).attr(name); }

}  // namespace

void check_range(Span items, int count) {
    if (std::any_of(items.begin(), items.end(), [&](int item) { return item < 0 || item >= count; }))
        throw std::invalid_argument("there is no such vertex or edge");
}

void check_ordering(Span order, int n) {
    check_range(order, n);
    if (length(order) != n || flags(order, n) != Flags(n, 1))
        throw std::invalid_argument("an ordering must list each vertex once");
}

Integer to_integer(nb::handle number) {
    if (std::int64_t small = 0; nb::try_cast(number, small)) return small;
    Integer::Digits digits((nb::cast<std::size_t>(number.attr("bit_length")()) + 31) / 32);
    const auto bytes = nb::cast<nb::bytes>(number.attr("__abs__")().attr("to_bytes")(4 * digits.size(), "little"));
    for (std::size_t at = 0; at < bytes.size(); ++at)
        digits[at / 4] |= std::uint32_t{static_cast<std::uint8_t>(bytes.c_str()[at])} << 8 * (at % 4);
    return {number < nb::int_(0), std::move(digits)};
}

nb::object from_integer(const Integer& number) {
    if (number.is_small()) return nb::int_(number.clamped(INT64_MIN, INT64_MAX));
    std::string bytes;
    for (std::uint32_t digit : number.digits())
        for (int shift = 0; shift < 32; shift += 8) bytes.push_back(static_cast<char>(digit >> shift));
    const nb::object magnitude = nb::int_(0).attr("from_bytes")(nb::bytes(bytes.data(), bytes.size()), "little");
    return number.is_negative() ? -magnitude : magnitude;
}

Rational to_rational(nb::handle number) {
    if (PyLong_Check(number.ptr())) return to_integer(number);
    return {to_integer(number.attr("numerator")), to_integer(number.attr("denominator"))};
}

nb::object from_rational(const Rational& number) {
    const nb::object numerator = from_integer(number.numerator());
    if (number.denominator() == 1) return numerator;
    return imported("fractions", "Fraction")(numerator, from_integer(number.denominator()));
}

Limit to_limit(nb::handle limit) {
    const bool is_whole = PyLong_Check(limit.ptr());
    return {to_rational(limit),
            !is_whole && nb::isinstance(limit, imported("thtw_compile.model.rationals", "JustBelow"))};
}

Sets to_sets(nb::handle sets) {
    Sets all;
    for (nb::handle set : sets) {
        std::vector<int> members = to_numbers<int>(set);
        sort_unique(members);
        all.push_back(members);
    }
    return all;
}

nb::object from_sets(const Sets& sets) {
    nb::list all;
    for (Span set : sets) {
        nb::list members;
        for (int member : set) members.append(member);
        all.append(nb::tuple(members));
    }
    return all;
}

// A set of edges, which may be `Weighted`.
Cover to_cover(nb::handle cover) {
    Cover own{to_numbers<int>(cover)};
    if (nb::hasattr(cover, "weights"))
        for (int e : own.edges) own.weights.push_back(to_rational(cover.attr("weights")[nb::int_(e)]));
    return own;
}

nb::object from_cover(const Cover& cover) {
    if (cover.weights.empty()) return nb::frozenset(from_numbers(cover.edges));
    const nb::object fraction = imported("fractions", "Fraction");
    nb::dict weights;
    for (int at = 0; at < length(cover.edges); ++at)
        weights[nb::int_(cover.edges[at])] = fraction(cover.weights[at].numerator(), cover.weights[at].denominator());
    return imported("thtw_compile.model.rationals", "Weighted")(weights);
}

nb::object new_array(char code, const void* items, std::size_t bytes) {
    static const nb::handle array = imported("array", "array").release();
    nb::object made = array(nb::str(&code, 1));
    auto* memory = const_cast<char*>(static_cast<const char*>(items));
    if (bytes > 0) made.attr("frombytes")(nb::steal(PyMemoryView_FromMemory(memory, Py_ssize_t(bytes), PyBUF_READ)));
    return made;
}

}  // namespace thtw

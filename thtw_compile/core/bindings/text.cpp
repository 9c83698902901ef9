#include "bindings/casters.hpp"

#include <nanobind/stl/string_view.h>

#include "text/bags.hpp"
#include "text/edges.hpp"
#include "text/table.hpp"

namespace thtw {
namespace {

using text::Plan;
using text::Table;

using PackedEdges = std::pair<std::vector<int>, std::vector<int>>;

constexpr double ticks_a_row = 5;

PackedEdges packed(text::Edges edges) { return {std::move(edges.first), std::move(edges.members)}; }

Table scanned(std::string_view text, text::Syntax syntax, std::string_view separator,
              const std::vector<std::string>& keywords, std::size_t head) {
    const LongCall call;
    LongCall::expect(text.size());
    return {text, {syntax, separator.empty() ? std::nullopt : std::optional(separator[0]), keywords, head}};
}

auto shapes(const Table& table) {
    std::vector<std::tuple<std::size_t, std::string, std::size_t>> listed;
    for (const text::Shape& shape : table.shapes()) listed.emplace_back(shape.first_row, shape.kinds, shape.rows);
    return listed;
}

auto row(const Table& table, std::size_t at) { return std::tuple(table.line(at), table.cells(at), table.shape(at)); }

auto extremes(const Table& table, const Plan& plan) {
    LongCall::expect(table.size());
    return table.extremes(plan);
}

PackedEdges numbered_edges(const Table& table, const Plan& plan, int vertices, std::pair<int, int> origins) {
    LongCall::expect(ticks_a_row * table.size());
    return packed(text::distinct_edges(table.numbers(plan, origins), vertices));
}

std::pair<std::string, PackedEdges> named_edges(const Table& table, const Plan& plan) {
    LongCall::expect(ticks_a_row * table.size());
    text::NamedPairs pairs = table.names(plan);
    return {std::move(pairs.names), packed(text::distinct_edges(std::move(pairs.ends), pairs.count))};
}

nb::bytes written(const text::BagWriter& bags, std::string_view pattern, std::size_t begin, std::size_t end) {
    const std::string out = [&] {
        const LongCall call;
        LongCall::expect(ticks_a_row * (end - begin));
        return bags.write(pattern, begin, end);
    }();
    return nb::bytes(out.data(), out.size());
}

}  // namespace

void bind_text(nb::module_& module) {
    nb::enum_<text::Syntax>(module, "Syntax")
        .value("DIMACS", text::Syntax::dimacs)
        .value("LIST", text::Syntax::list)
        .value("CSV", text::Syntax::csv);
    nb::class_<Table>(module, "Table")
        .def(nb::new_(&scanned), "text"_a, "syntax"_a, "separator"_a, "keywords"_a, "head"_a)
        .def("__len__", &Table::size)
        .def_prop_ro("bad_quote", &Table::bad_quote)
        .def("shapes", &shapes)
        .def("row", &row, "at"_a)
        .def("extremes", &extremes, "plan"_a, long_call())
        .def("numbered_edges", &numbered_edges, "plan"_a, "vertices"_a, "origins"_a, long_call())
        .def("named_edges", &named_edges, "plan"_a, long_call());
    using Numbers = std::vector<int>;
    module.def("counts_up", &text::counts_up, "lines"_a, "count"_a);
    nb::class_<text::BagWriter>(module, "BagWriter")
        .def(nb::init<Numbers, std::vector<std::int64_t>, Numbers, Numbers, Numbers, std::string, std::string>(),
             "members"_a, "begins"_a, "sizes"_a, "runs"_a, "parents"_a, "names"_a, "separator"_a)
        .def("write", &written, "pattern"_a, "begin"_a, "end"_a);
}

}  // namespace thtw

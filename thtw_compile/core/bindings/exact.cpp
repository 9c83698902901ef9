// Reductions, lower bounds and the exact search.
#include "bindings/casters.hpp"
#include "bounds/bounds.hpp"
#include "bounds/contraction.hpp"
#include "reductions/layers.hpp"
#include "reductions/reducer.hpp"
#include "search/search.hpp"

namespace thtw {
namespace {

using Ints = std::vector<int>;

// Of one problem's pieces, those with the same key are the same.
nb::bytes key_of(const Piece& piece) {
    Ints key{piece.problem.size()};
    for (const Sets* sets : {&piece.vertices, &piece.problem.graph})
        for (Span set : *sets) {
            key.insert(key.end(), set.begin(), set.end());
            key.push_back(-1);
        }
    return nb::bytes(key.data(), key.size() * sizeof(int));
}

void bind_reductions(nb::module_& module) {
    nb::class_<Piece>(module, "Piece")
        .def_ro("problem", &Piece::problem)
        .def_ro("vertices", &Piece::vertices)
        .def_ro("edges", &Piece::edges)
        .def_prop_ro("key", &key_of);
    nb::class_<Reduction>(module, "Reduction")
        .def_ro("pieces", &Reduction::pieces)
        .def_ro("bags", &Reduction::bags)
        .def_ro("covers", &Reduction::covers)
        .def("lift", &Reduction::lift, "answers"_a);
    nb::class_<Reducer>(module, "Reducer")
        .def(nb::init<const Problem&>(), "problem"_a, nb::keep_alive<1, 2>())
        .def("reduce", &Reducer::reduce, "limits"_a, "budget"_a, long_call());
    module.def("atoms", &atoms, "problem"_a, "limits"_a, "ignored"_a, "budget"_a, long_call());
    module.def("fixed_total", &fixed_total, "problem"_a, "atoms"_a, "name"_a);
    module.def("with_layers_joined", &with_layers_joined, "problem"_a);
    module.def("in_layers", &in_layers, "joined"_a, "tree"_a);
}

void bind_bounds(nb::module_& module) {
    module.def("lower_bound", &lower_bound, "problem"_a, "cost"_a, "limits"_a, "budget"_a, long_call());
    module.def("cost_bound", &cost_bound, "problem"_a, "name"_a, "cliques"_a, "width"_a);
    module.def("heavy_part", &heavy_part, "problem"_a);
    module.def("extend_heavy_part", &extend_heavy_part, "problem"_a, "part"_a, "answer"_a, "budget"_a, long_call());
    module.def("large_clique", &large_clique, "problem"_a, "budget"_a, long_call());
    module.def(
        "wide_minors",
        [](const Problem& problem, const Ints& centres, int ball_size, const Ints& sizes, bool is_even,
           std::uint64_t seed) {
            Random random(seed);
            LongCall::expect(100.0 * ball_size);
            return wide_minors(problem.graph, centres, ball_size, sizes, is_even, random);
        },
        "problem"_a, "centres"_a, "ball_size"_a, "sizes"_a, "is_even"_a, "seed"_a, long_call());
    module.def(
        "light_minors",
        [](const Problem& problem, const std::string& name, const Ints& sizes) {
            return light_minors(problem, name, sizes);
        },
        "problem"_a, "name"_a, "sizes"_a);
}

}  // namespace

void bind_exact(nb::module_& module) {
    bind_reductions(module);
    bind_bounds(module);
    module.def("is_trivially_refuted", &is_trivially_refuted, "problem"_a, "limits"_a);
    nb::class_<Search>(module, "Search")
        .def(nb::init<const Problem&, double>(), "problem"_a, "turn"_a = 200'000, nb::keep_alive<1, 2>())
        .def("decide", &Search::decide, "limits"_a, "budget"_a, long_call());
    nb::class_<TotalSearch>(module, "TotalSearch")
        .def(nb::init<const Problem&>(), "problem"_a, nb::keep_alive<1, 2>())
        .def("first_bound", &TotalSearch::first_bound, "name"_a, "budget"_a, long_call())
        .def("front", &TotalSearch::front, "limits"_a, "totals"_a, "budget"_a, long_call());
}

}  // namespace thtw

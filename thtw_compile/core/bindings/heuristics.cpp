// The loops of the heuristics.
#include "bindings/casters.hpp"
#include "heuristics/orderings.hpp"

namespace thtw {

void bind_heuristics(nb::module_& module) {
    module.def(
        "layers", [](const Problem& problem) { return problem.model.layers; }, "problem"_a);
    module.def("in_shape", &in_shape, "problem"_a, "order"_a);
    module.def("cover_each_bag", &cover_each_bag, "solver"_a, "tree"_a, "objective"_a, "is_greedy"_a, "budget"_a,
               long_call());
}

}  // namespace thtw

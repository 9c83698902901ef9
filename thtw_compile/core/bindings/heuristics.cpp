// The loops of the heuristics.
#include "bindings/casters.hpp"
#include "heuristics/annealing.hpp"
#include "heuristics/dissection.hpp"
#include "heuristics/orderings.hpp"
#include "heuristics/subtrees.hpp"
#include "heuristics/sweeps.hpp"

namespace thtw {
namespace {

using Ints = std::vector<int>;

void bind_answers(nb::module_& module) {
    module.def(
        "in_shape",
        [](const Problem& problem, Ints order, bool is_for_path) {
            check_ordering(order, problem.size());
            return in_shape(problem, std::move(order), is_for_path);
        },
        "problem"_a, "order"_a, "is_for_path"_a = false);
    module.def("cover_each_bag", &cover_each_bag, "solver"_a, "tree"_a, "objective"_a, "is_greedy"_a, "budget"_a,
               long_call());
    module.def(
        "inherit_covers",
        [](CoverSolver& solver, Decomposition& tree, const Decomposition& other, const std::vector<Measured>& objective,
           Budget& budget) { tree.covers = inherited_covers(solver, tree.bags, other, objective, budget); },
        "solver"_a, "tree"_a, "other"_a, "objective"_a, "budget"_a, long_call());
    module.def(
        "assess",
        [](const Problem& problem, const Decomposition& tree, const std::vector<std::string>& names, Budget& budget) {
            Assessment found = assess(problem, tree, names, budget);
            return std::tuple(std::move(found.costs), found.violation, found.largest, tree.bags.total());
        },
        "problem"_a, "tree"_a, "names"_a, "budget"_a, long_call());
    nb::class_<Outline>(module, "Outline")
        .def(nb::new_([](const Problem& problem, Ints order) {
                 check_ordering(order, problem.size());
                 return Outline(problem, std::move(order));
             }),
             "problem"_a, "order"_a)
        .def_ro("order", &Outline::order)
        .def_ro("entries", &Outline::entries)
        .def_prop_ro("largest", [](const Outline& tree) { return std::ranges::max(tree.sizes); })
        .def_prop_ro("load", [](const Outline& tree) { return std::ranges::max(tree.loads); });
    module.def(
        "decompose_top_down",
        [](const Problem& problem, const Decomposition& guide, const Limits& limits, std::uint64_t seed,
           Budget& budget) { return decompose_top_down(problem, guide.order, limits, seed, budget); },
        "problem"_a, "guide"_a, "limits"_a, "seed"_a, "budget"_a, long_call());
}

void bind_starts(nb::module_& module) {
    nb::class_<Sweeps>(module, "Sweeps")
        .def(nb::new_([](const Problem& problem, std::uint64_t seed) { return Sweeps(problem.graph, seed); }),
             "problem"_a, "seed"_a, nb::keep_alive<0, 2>())
        .def("coordinate", &Sweeps::coordinate, "scale"_a, "budget"_a, long_call());
    module.def(
        "ascending",
        [](const std::vector<double>& values) {
            Ints order = numbers(length(values));
            sort_by(order, [&](int v) { return values[v]; });
            return order;
        },
        "values"_a);
    module.def(
        "dissected_by_levels",
        [](const Problem& problem, double balance, std::uint64_t seed, Budget& budget) {
            return dissected_by_levels(problem.graph, balance, seed, budget);
        },
        "problem"_a, "balance"_a, "seed"_a, "budget"_a, long_call());
    module.def(
        "dissected_along",
        [](const Problem& problem, Ints guide, double balance, Budget& budget) {
            check_ordering(guide, problem.size());
            return dissected_along(problem.graph, std::move(guide), balance, budget);
        },
        "problem"_a, "guide"_a, "balance"_a, "budget"_a, long_call());
    module.def(
        "connected_along",
        [](const Problem& problem, const Ints& guide, double balance, Budget& budget) {
            check_ordering(guide, problem.size());
            return rooted(problem.size(), connected_along(problem.graph, guide, balance, budget), {}, true);
        },
        "problem"_a, "guide"_a, "balance"_a, "budget"_a, long_call());
}

template <class Tree>
void bind_cutting(nb::module_& module) {
    module.def(
        "cut_windows",
        [](const Tree& tree, const Ints& centres, int most, std::uint64_t seed, const BagModel* model,
           std::vector<double> appeal, bool counts_separator) {
            check_range(centres, length(tree.order));
            WindowRule rule{most, counts_separator, std::move(appeal)};
            if (model != nullptr) rule.layers = model->layers, rule.shape = model->shape;
            LongCall::expect(20.0 * length(tree.order));
            return cut_windows(tree, centres, rule, seed);
        },
        "tree"_a, "centres"_a, "most"_a, "seed"_a, "model"_a.none() = nb::none(), "appeal"_a = nb::tuple(),
        "counts_separator"_a = false, long_call());
}

void bind_windows(nb::module_& module) {
    nb::class_<Window>(module, "Window")
        .def_ro("vertices", &Window::vertices)
        .def_ro("inner", &Window::inner)
        .def_ro("attached", &Window::attached)
        .def_prop_ro("parts", [](const Window& window) { return window.inner + window.attached.size(); });
    bind_cutting<Decomposition>(module);
    bind_cutting<Outline>(module);
    module.def(
        "rearranged", [](const Ints& order, const std::vector<Ints>& parts) { return rearranged(order, parts); },
        "order"_a, "parts"_a);
    module.def("failing_bags", &failing_bags, "solver"_a, "tree"_a, "limits"_a, "budget"_a, long_call());
    module.def("searched", &searched, "problem"_a, "window"_a, "limits"_a, "budget"_a, long_call());
}

void bind_subtrees(nb::module_& module) {
    nb::class_<Subtree>(module, "Subtree")
        .def(nb::new_([](const Problem& problem, const Ints& order, Budget& budget) {
                 check_ordering(order, problem.size());
                 return Subtree(problem, order, budget);
             }),
             "problem"_a, "order"_a, "budget"_a)
        .def_prop_ro("problem", &Subtree::problem)
        .def_prop_ro("cost", &Subtree::cost)
        .def_prop_ro("whole_order", &Subtree::whole_order)
        .def(
            "offer",
            [](Subtree& subtree, Ints order, Budget& budget) {
                check_ordering(order, subtree.problem().size());
                return subtree.offer(std::move(order), budget);
            },
            "order"_a, "budget"_a, long_call())
        .def("greedy", &Subtree::greedy, "rule"_a, "seed"_a, "budget"_a, long_call())
        .def("parts", &Subtree::parts, "least"_a, "most"_a, "budget"_a, long_call());
}

void bind_annealing(nb::module_& module) {
    nb::class_<Energy>(module, "Energy")
        .def(nb::init<const Problem&, const std::string&, const Limits&, double, double>(), "problem"_a, "cost"_a,
             "targets"_a, "steepness"_a = 0, "barrier"_a = 0, nb::keep_alive<1, 2>())
        .def_prop_ro("kind", &Energy::kind)
        .def("weights", &Energy::weights, "of_limits"_a, "share"_a)
        .def("worst", nb::overload_cast<const Decomposition&, double, std::uint64_t, Budget&>(&Energy::worst), "tree"_a,
             "reach"_a, "seed"_a, "budget"_a, long_call())
        .def("worst", nb::overload_cast<const Outline&, double, std::uint64_t, Budget&>(&Energy::worst), "tree"_a,
             "reach"_a, "seed"_a, "budget"_a, long_call());
    nb::class_<Schedule>(module, "Schedule")
        .def(nb::init<double, double, double, bool, int>(), "hottest"_a, "coolest"_a, "pair_weight"_a,
             "stops_at_target"_a, "run"_a);
    module.def("rotated", &rotated, "window"_a, "energy"_a, "schedule"_a, "seed"_a, "budget"_a, long_call());
    module.def("regrouped", &regrouped, "window"_a, "energy"_a, "schedule"_a, "seed"_a, "budget"_a, long_call());
}

}  // namespace

void bind_heuristics(nb::module_& module) {
    bind_answers(module);
    bind_starts(module);
    bind_windows(module);
    bind_subtrees(module);
    bind_annealing(module);
}

}  // namespace thtw

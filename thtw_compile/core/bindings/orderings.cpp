// From a graph to an ordering, from that to bags, and from those to covers.
#include "bindings/casters.hpp"
#include "covers/cover_solver.hpp"
#include "graph/greedy.hpp"

namespace thtw {
namespace {

void bind_greedy(nb::module_& module) {
    nb::class_<GreedyRule>(module, "GreedyRule")
        .def(nb::init<double, double, double, double, double, double, std::vector<double>, std::vector<double>,
                      std::vector<int>, std::vector<int>, int, int, bool, bool>(),
             "degree"_a = 1, "fill"_a = 0, "mean_fill"_a = 0, "rough_fill"_a = 0, "recency"_a = 0, "noise"_a = 0.5,
             "weights"_a = nb::tuple(), "bonus"_a = nb::tuple(), "tiers"_a = nb::tuple(), "marked"_a = nb::tuple(),
             "most_neighbours"_a = no_limit, "most_marked"_a = no_limit, "joins_marked"_a = true, "is_hasty"_a = false);
    nb::class_<GreedyOrder>(module, "GreedyOrder")
        .def_ro("order", &GreedyOrder::order)
        .def_ro("gone", &GreedyOrder::gone)
        .def_ro("fewest_marked", &GreedyOrder::fewest_marked)
        .def("rest",  // as METIS takes it
             [](const GreedyOrder& found) {
                 const Graph& rest = found.rest;
                 return std::pair(rest.first, std::vector<std::int64_t>(rest.members.begin(), rest.members.end()));
             });
    module.def(
        "greedy_order",
        [](const Problem& problem, const GreedyRule& rule, std::uint64_t seed, Budget& budget, const Sets& cliques) {
            Random random(seed);
            if (cliques.size() == 0) return greedy_order(problem.graph, rule, random, budget);
            return greedy_order(with_cliques(problem.graph, cliques), rule, random, budget);
        },
        "problem"_a, "rule"_a, "seed"_a, "budget"_a, "cliques"_a = nb::tuple(), long_call());
}

std::optional<Decomposition> in_shape(const Problem& problem, std::vector<int> order, int largest) {
    check_ordering(order, problem.size());
    LongCall::expect(20 * static_cast<double>(problem.graph.total()));
    return triangulate(problem.graph, std::move(order), problem.model.shape, largest);
}

}  // namespace

void bind_orderings(nb::module_& module) {
    bind_greedy(module);
    module.def("triangulate", &in_shape, "problem"_a, "order"_a, "largest"_a = no_limit, long_call());
    nb::class_<CoverSolver>(module, "CoverSolver")
        .def(nb::init<const Problem&, std::optional<std::uint64_t>>(), "problem"_a, "seed"_a = nb::none(),
             nb::keep_alive<1, 2>())
        .def(
            "best",
            [](CoverSolver& solver, const Sets& bags, std::vector<Cover> known, std::vector<Measured> objective,
               Limits limits, Budget& budget) {
                return best_covers(solver, bags, std::move(known), {std::move(objective), std::move(limits)}, budget);
            },
            "bags"_a, "known"_a, "objective"_a, "limits"_a, "budget"_a, long_call())
        .def(
            "covered",
            [](CoverSolver& solver, const Decomposition& tree, std::vector<Measured> objective, Limits limits,
               Budget& budget, double steps, std::vector<std::string> ranking) {
                return covered(solver, tree, {std::move(objective), std::move(limits), steps, std::move(ranking)},
                               budget);
            },
            "tree"_a, "objective"_a, "limits"_a, "budget"_a, "steps"_a = infinity, "ranking"_a = nb::tuple(),
            long_call());
}

}  // namespace thtw

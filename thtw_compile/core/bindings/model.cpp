// Problems and decompositions.
#include "bindings/casters.hpp"

namespace thtw {
namespace {

using Ints = std::vector<int>;

// What comes from Python may come from a file, and the core trusts its indices.
void check_tree(const Problem& problem, const Sets& bags, const std::vector<Cover>& covers) {
    check_range(bags.members, problem.size());
    for (const Cover& cover : covers) check_range(cover.edges, problem.edges.size());
    if (!covers.empty() && length(covers) != bags.size()) throw std::invalid_argument("each bag needs one cover");
}

void bind_bag_model(nb::module_& module) {
    nb::class_<PairTable>(module, "PairTable")
        .def_static("sparse", &PairTable::sparse, "n"_a, "usual"_a, "pairs"_a, "values"_a)
        .def_static("of_function", &PairTable::of_function, "n"_a, "at"_a)
        .def_static(
            "of_distances", [](int n, const Sets& edges) { return PairTable::of_distances(primal_graph(n, edges)); },
            "n"_a, "edges"_a);
    nb::class_<BagValue>(module, "BagValue")
        .def_static(
            "of_weights",
            [](bool is_product, Ints vertices, std::vector<Integer> weights) {
                return BagValue{is_product ? BagValue::Kind::product : BagValue::Kind::sum, std::move(vertices),
                                std::move(weights)};
            },
            "is_product"_a, "vertices"_a, "weights"_a)
        .def_static(
            "of_edges",
            [](bool is_product, std::vector<Integer> weights) {
                return BagValue{
                    is_product ? BagValue::Kind::product : BagValue::Kind::sum, {}, {}, {}, std::move(weights)};
            },
            "is_product"_a, "weights"_a)
        .def_static(
            "of_pairs",
            [](bool is_max, const PairTable& pairs) {
                return BagValue{is_max ? BagValue::Kind::pair_max : BagValue::Kind::pair_sum, {}, {}, pairs};
            },
            "is_max"_a, "pairs"_a);
    nb::class_<BagLimit>(module, "BagLimit").def(nb::init<BagValue, Integer>(), "value"_a, "most"_a);
    nb::class_<Price>(module, "Price").def(nb::init<BagValue, Integer, Integer>(), "value"_a, "scale"_a, "offset"_a);
    nb::enum_<Cost::Kind>(module, "CostKind")
        .value("largest", Cost::Kind::largest)
        .value("bag_total", Cost::Kind::bag_total)
        .value("pair_total", Cost::Kind::pair_total);
    nb::class_<Cost>(module, "Cost")
        .def(nb::init<Cost::Kind, std::vector<Price>, Integer>(), "kind"_a, "prices"_a, "offset"_a);
    nb::class_<BagModel>(module, "BagModel")
        .def(nb::new_([](std::vector<BagLimit> limits, std::map<std::string, Cost> costs, Ints layers, bool is_path,
                         bool is_nested) {
                 return BagModel{std::move(limits), std::move(costs), std::move(layers), {is_path, is_nested}};
             }),
             "bag_limits"_a, "costs"_a, "layers"_a, "is_path"_a, "is_nested"_a)
        .def_ro("layers", &BagModel::layers)
        .def_prop_ro("is_path", [](const BagModel& model) { return model.shape.is_path; })
        .def_prop_ro("is_nested", [](const BagModel& model) { return model.shape.is_nested; })
        .def_prop_ro("limits_bags", [](const BagModel& model) { return !model.bag_limits.empty(); })
        .def("is_on_covers", &BagModel::is_on_covers, "cost"_a)
        .def(
            "has_cost", [](const BagModel& model, const std::string& name) { return model.costs.contains(name); },
            "name"_a);
}

Problem new_problem(Measure measure, int n, std::vector<std::int64_t> first, Ints members, const Ints& heavy,
                    const Sets& groups, const Ints& banned, BagModel model) {
    LongCall::expect(10.0 * length(members));
    check_range(members, n);
    check_range(heavy, measure == Measure::tw ? n : length(first) - 1);
    return {measure, n, Sets{std::move(first), std::move(members)}, heavy, groups, banned, std::move(model)};
}

void bind_problem(nb::module_& module) {
    nb::enum_<Measure>(module, "Measure")
        .value("tw", Measure::tw)
        .value("ghw", Measure::ghw)
        .value("hw", Measure::hw)
        .value("fhw", Measure::fhw);
    nb::enum_<Measured>(module, "Measured").value("width", WIDTH).value("load", LOAD);
    nb::class_<Problem>(module, "Problem")
        .def_static("of", &new_problem, "measure"_a, "n"_a, "first"_a, "members"_a, "heavy"_a, "groups"_a, "banned"_a,
                    "model"_a, long_call())
        .def(
            "with_measure", [](Problem problem, Measure measure) { return problem.measure = measure, problem; },
            "measure"_a)
        .def("without_model", [](Problem problem) { return problem.model = {}, problem; })
        .def(
            "has_bag_limits",
            [](const Problem& problem, const Limits& limits) { return !problem.bag_limits(limits).empty(); },
            "limits"_a)
        .def_ro("measure", &Problem::measure)
        .def_prop_ro("size", &Problem::size)
        .def_prop_ro("arcs", [](const Problem& problem) { return problem.graph.total(); })
        .def_prop_ro("weighs_edges", [](const Problem& problem) { return !problem.edge_weights().empty(); })
        .def_ro("graph", &Problem::graph)
        .def_ro("edges", &Problem::edges)
        .def_ro("model", &Problem::model)
        .def_prop_ro("heavy", [](const Problem& problem) {
            Ints heavy = numbers(length(problem.heavy));
            std::erase_if(heavy, [&](int item) { return !problem.heavy[item]; });
            return heavy;
        });
}

// Where each vertex's own bag begins among the members, and its size; and a vertex whose bag each node is.
auto own_bags(const Decomposition& tree, const Problem& problem) {
    std::vector<std::int64_t> begins(tree.order.size());
    Ints sizes(tree.order.size()), lowest(tree.bags.size());
    for (int node = 0; node < tree.bags.size(); ++node)
        for (int at = tree.bags.size(node) - 1; at >= 0; --at)
            if (const int v = tree.bags[node][at]; tree.homes[v] == node) {
                const int skipped = problem.has_special_condition() ? 0 : at;
                begins[v] = tree.bags.first[node] + skipped;
                sizes[v] = tree.bags.size(node) - skipped;
                lowest[node] = v;
            }
    return std::tuple(std::move(begins), std::move(sizes), std::move(lowest));
}

// By vertex: its home's cover, without the edges that miss its own bag.
nb::list own_covers(const Decomposition& tree, const Problem& problem) {
    std::vector<nb::object> by_vertex(tree.order.size());
    for (int node = 0; node < length(tree.covers); ++node) {
        Ints bag = copy_of(tree.bags[node]);
        std::sort(bag.begin(), bag.end());
        Cover cover = tree.covers[node];
        nb::object shared;
        for (int v : tree.bags[node]) {
            if (tree.homes[v] != node) continue;
            Cover needed = cover.trimmed(problem, bag);
            if (!shared || needed.edges != cover.edges) shared = from_cover(cover = std::move(needed));
            by_vertex[v] = shared;
            if (!problem.has_special_condition()) bag.erase(bag.begin() + place_in(bag, v));
        }
    }
    return nb::cast<nb::list>(nb::cast(by_vertex));
}

void bind_decomposition(nb::module_& module) {
    nb::class_<Decomposition>(module, "Decomposition")
        .def_static(
            "rooted",
            [](const Problem& problem, const Sets& bags, const std::vector<Cover>& covers) {
                check_tree(problem, bags, covers);
                return rooted(problem.size(), bags, covers, !problem.has_special_condition());
            },
            "problem"_a, "bags"_a, "covers"_a)
        .def_static(
            "glued",
            [](const Problem& problem, const Sets& bags, const std::vector<Cover>& covers) {
                check_tree(problem, bags, covers);
                return glued(problem.size(), bags, covers);
            },
            "problem"_a, "bags"_a, "covers"_a)
        .def_ro("order", &Decomposition::order)
        .def_ro("bags", &Decomposition::bags)
        .def_ro("parents", &Decomposition::parents)
        .def_prop_ro("members", [](const Decomposition& tree) -> const Ints& { return tree.bags.members; })
        .def("own_bags", &own_bags, "problem"_a)
        .def("own_covers", &own_covers, "problem"_a)
        .def("by_vertex", &Decomposition::by_vertex)
        .def("cost", nb::overload_cast<const Problem&, Measured>(&Decomposition::cost, nb::const_), "problem"_a,
             "which"_a)
        .def(
            "total",
            [](const Decomposition& tree, const Problem& problem, const std::string& name) {
                Budget unlimited;
                return tree.cost(problem.model.costs.at(name), unlimited);
            },
            "problem"_a, "name"_a)
        .def("is_within", &Decomposition::is_within, "problem"_a, "limits"_a);
}

}  // namespace

void bind_model(nb::module_& module) {
    bind_bag_model(module);
    bind_problem(module);
    bind_decomposition(module);
}

}  // namespace thtw

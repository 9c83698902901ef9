#include "bindings/casters.hpp"

namespace thtw {

void bind_model(nb::module_& module);
void bind_orderings(nb::module_& module);
void bind_heuristics(nb::module_& module);
void bind_text(nb::module_& module);
void bind_exact(nb::module_& module);

namespace {

// Every so often it takes the GIL, lets Python handle signals, and calls `pause`. Either may raise.
Budget polled_budget(double ticks, double seconds, std::function<void()> pause) {
    constexpr double seconds_between_pauses = 0.01;
    return Budget(ticks, seconds, [pause = std::move(pause), next = now() + seconds_between_pauses]() mutable {
        LongCall::release_if_long();
        if (now() < next) return;
        LongCall::call_back([&] {
            if (PyErr_CheckSignals() != 0) throw nb::python_error();
            if (pause) pause();
        });
        next = now() + seconds_between_pauses;
    });
}

void bind_budget(nb::module_& module) {
    const nb::exception<OutOfBudget> out_of_budget(module, "OutOfBudgetError");
    module.attr("TICKS_A_SECOND") = ticks_a_second;
    nb::class_<Budget>(module, "Budget")
        .def(nb::new_(&polled_budget), "ticks"_a = infinity, "seconds"_a = infinity, "pause"_a = nb::none())
        .def("part", &Budget::part, "share"_a, "most"_a = infinity, nb::keep_alive<0, 1>())
        .def("extra", &Budget::extra, "ticks"_a, nb::keep_alive<0, 1>())
        .def("spend", &Budget::spend, "ticks"_a)
        .def_prop_ro("is_spent", [](const Budget& budget) { return budget.is_spent() || budget.seconds_left() <= 0; })
        .def_prop_ro("used", &Budget::used)
        .def_prop_ro("left", &Budget::left)
        .def_prop_ro("progress", &Budget::progress)
        .def_prop_rw("seconds_left", &Budget::seconds_left, &Budget::set_seconds_left);
}

}  // namespace
}  // namespace thtw

NB_MODULE(_core, module) {
    nb::set_leak_warnings(false);  // a worker ends without collecting its garbage
    thtw::bind_budget(module);
    thtw::bind_model(module);
    thtw::bind_orderings(module);
    thtw::bind_heuristics(module);
    thtw::bind_text(module);
    thtw::bind_exact(module);
}

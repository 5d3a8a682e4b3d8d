// Sums over the colourings of a graph, on dense tables. src/pottstm/_spins.pyi says what each function gives.
#include <nanobind/stl/optional.h>

#include <cstring>

#include "../common/arrays.hpp"
#include "kinds.hpp"
#include "walk.hpp"

namespace nb = nanobind;
using namespace spin_tables;
using floating::Wide;

namespace {

using Rows = Array<const int32_t, 2>;
using Colours = Array<const uint8_t, 1>;
using Inputs = Array<const uint64_t, 3>;
using Keys = Array<const uint64_t, 1>;
using Samples = Array<uint8_t, 2>;

// What every run is given, beside its numbers.
struct Run {
    const Plan &plan;
    Colours fixed_colours;
    size_t threads;
    nb::callable report;

    // Calls use(walk) without Python's lock, and gives the walk's total and exponent.
    template <typename Kind, typename Use>
    auto operator()(Kind kind, const void *inputs, Use use) const {
        if (plan.held_up >= 0x1p32) throw std::length_error("a table has too many entries");
        Reporter reporter(report);
        const std::function<void(size_t)> done = std::ref(reporter);
        const nb::gil_scoped_release released;
        Walk<Kind> walk(kind, plan, static_cast<const typename Kind::Value *>(inputs), fixed_colours.data(), threads, done);
        use(walk);
        return std::pair(walk.total, walk.exponent);
    }
};

template <typename Value>
nb::bytes bytes_of(const Value &value) { return nb::bytes(reinterpret_cast<const char *>(&value), sizeof value); }

// Runs on the first of these kinds of number that has as many words as the inputs.
template <int Terms, typename... Numbers, typename Use>
nb::object weighed(const Run &run, const Inputs &inputs, Use use) {
    nb::object found;
    const auto run_on = [&](auto kind) {
        const auto [total, exponent] = run(kind, inputs.data(), use);
        found = nb::make_tuple(bytes_of(total), exponent);
        return true;
    };
    if (inputs.shape(1) != Terms || !((sizeof(Numbers) == 8 * inputs.shape(2) && run_on(Weights<Numbers, Terms>())) || ...))
        throw std::invalid_argument("no such kind of number");
    return found;
}

template <int Terms>
nb::object series(const Run &run, const Inputs &inputs) {
    return weighed<Terms, double, Positive, Wide<3>, Wide<6>, Wide<10>, Wide<18>, Wide<34>, Wide<66>>(run, inputs, [](auto &walk) { walk.sum(); });
}

// `energies` has the words of each, the least first.
template <typename Energy, typename Counting, typename Use>
nb::object lowest_in(const Run &run, const Array<const uint64_t, 2> &energies, Counting counting, Use use) {
    using Kind = Lowest<Energy, Counting>;
    std::vector<typename Kind::Value> inputs(energies.shape(0), {0, counting.one()});
    for (size_t k = 0; k < inputs.size(); ++k) std::memcpy(&inputs[k].energy, &energies(k, 0), sizeof(Energy));
    const auto total = run(Kind{counting}, inputs.data(), use).first;
    return nb::make_tuple(bytes_of(total.energy), bytes_of(total.count));
}

template <typename Counting, typename Use>
nb::object lowest(const Run &run, const Array<const uint64_t, 2> &energies, Counting counting, Use use) {
    return energies.shape(1) == 1 ? lowest_in<uint64_t>(run, energies, counting, use) : lowest_in<unsigned __int128>(run, energies, counting, use);
}

}  // namespace

NB_MODULE(_spins, m) {
    nb::register_exception_translator([](const std::exception_ptr &thrown, void *) {
        try {
            std::rethrow_exception(thrown);
        } catch (const Underflow &) {
            PyErr_SetString(PyExc_FloatingPointError, "a weight is too small for a double");
        }
    });
    nb::class_<Plan>(m, "Tables")
        .def("__init__", [](Plan *self, size_t q, Rows factors, Rows nodes, Array<const bool, 1> is_fixed) {
            const auto *const first = reinterpret_cast<const Factor *>(factors.data());
            const auto *const children = reinterpret_cast<const graphs::Children *>(nodes.data());
            new (self) Plan(q, {first, first + factors.shape(0)}, {children, children + nodes.shape(0)},
                            std::vector<bool>(is_fixed.data(), is_fixed.data() + is_fixed.size()));
        })
        .def_ro("terms", &Plan::terms)
        .def_ro("held_up", &Plan::held_up)
        .def_ro("held_back", &Plan::held_back)
        .def_ro("additions_up", &Plan::additions_up)
        .def_ro("additions_back", &Plan::additions_back);
    nb::class_<Run>(m, "Run")
        .def("__init__", [](Run *self, const Plan &plan, Colours fixed, size_t threads, nb::callable report) { new (self) Run{plan, fixed, threads, report}; },
             nb::keep_alive<1, 2>())
        .def("total", [](const Run &run, Inputs inputs) {
            return inputs.shape(1) == 1 ? series<1>(run, inputs) : inputs.shape(1) == 3 ? series<3>(run, inputs) : series<5>(run, inputs);
        })
        .def("marginals", [](const Run &run, Inputs inputs, Array<double, 1> shares) {
            return weighed<1, double, Positive>(run, inputs, [&](auto &walk) { walk.marginals(shares.data()); });
        })
        .def("samples", [](const Run &run, Inputs inputs, Keys keys, Samples colours) {
            return weighed<1, double, Positive>(run, inputs, [&](auto &walk) { walk.samples(keys.data(), keys.size(), colours.data()); });
        })
        .def("lowest", [](const Run &run, Array<const uint64_t, 2> energies, std::optional<Samples> colours) {
            const uint64_t key = 0;
            return lowest(run, energies, InFloats(), [&](auto &walk) { colours ? walk.samples(&key, 1, colours->data()) : walk.sum(); });
        }, nb::arg(), nb::arg().none())
        .def("lowest_modulo", [](const Run &run, Array<const uint64_t, 2> energies, uint64_t modulus) {
            return lowest(run, energies, InResidues{modulus}, [](auto &walk) { walk.sum(); });
        });
}

// The inner loops of spectra and thermodynamics. Their twins are in analysis/spectra/kernel.py.
//
// The last axis of an array holds the words of one number: one for a double, two for a complex
// number, and more for a wide one.
#include "../common/arrays.hpp"
#include "../common/circuit.hpp"
#include "../common/spins.hpp"
#include "numbers.hpp"
#include "program.hpp"

namespace nb = nanobind;
using namespace floating;

namespace {

using Indices = Array<const std::int32_t, 1>;
using Table = Array<const std::uint64_t, 3>;
using Vectors = Array<std::uint64_t, 4>;
using Words = Array<const std::uint32_t, 1>;
using Operations = Array<const std::int64_t, 2>;
using Numbers = Array<std::uint64_t, 2>;

// Calls `use` with the numbers, as the first of these kinds that has their size.
template <typename... Kinds, typename Memory, typename Use>
void as_one_of(const Memory &vectors, size_t words, Use use) {
    if (!((sizeof(Kinds) == 8 * words && (use(reinterpret_cast<Kinds *>(vectors.data())), true)) || ...))
        throw std::invalid_argument("no such kind of number");
}

template <typename Use>
void as_numbers(const Vectors &vectors, Use use) {
    as_one_of<double, Complex, Wide<3>, Wide<6>, Wide<10>, Wide<18>, Wide<34>, Wide<66>>(vectors, vectors.shape(3), use);
}

// Doubles with two or three terms go faster as one number each.
void run_program(Indices code, Array<const std::int64_t, 1> step_ends, Table table, Vectors vectors, bool transposed,
                 size_t threads) {
    std::vector<const std::int32_t *> ends;
    for (size_t k = 0; k < step_ends.size(); ++k) ends.push_back(code.data() + step_ends(k));
    const auto run = [&](auto *x, Size columns, Size terms) {
        const auto runs = runs_of(code.data(), code.size(), (const std::decay_t<decltype(*x)> *)table.data(), columns);
        for (size_t vector = 0; vector < vectors.shape(0); ++vector)
            apply(runs, ends, x + vector * vectors.shape(1) * terms, vectors.shape(1), terms, transposed, threads);
    };
    const size_t terms = vectors.shape(2);
    if (vectors.shape(3) == 1 && terms == table.shape(1) && (terms == 2 || terms == 3))
        as_one_of<Series<2>, Series<3>>(vectors, terms, [&](auto *x) { run(x, 1, 1); });
    else
        as_numbers(vectors, [&](auto *x) { run(x, table.shape(1), terms); });
}

// For doubles, with as many terms in the table as in the vectors.
template <typename... Kinds>
void run_passes(Indices code, std::uint32_t q, Table table, Vectors vectors, std::uint32_t start, size_t threads) {
    as_one_of<Kinds...>(vectors, vectors.shape(2), [&](auto *x) {
        using T = std::decay_t<decltype(*x)>;
        const std::uint8_t go_on = 0;
        const auto shared = [&](size_t count, size_t states, auto work) {
            in_parts(count, states * sizeof(T), threads, [&](size_t first, size_t last) {
                std::vector<T> scratch(q);
                work(first, last, scratch.data());
            });
        };
        for (size_t vector = 0; vector < vectors.shape(0); ++vector)
            spins::run<Ring>(Ring(), code.data(), code.data() + code.size(), q, (const T *)table.data(),
                       x + vector * vectors.shape(1), start, shared, &go_on);
    });
}

void binned_sums(Vectors vectors, Indices bins, Vectors totals) {
    as_numbers(vectors, [&](auto *x) {
        const size_t terms = vectors.shape(2);
        auto *sums = reinterpret_cast<decltype(x)>(totals.data());
        for (size_t vector = 0; vector < vectors.shape(0); ++vector) {
            for (size_t state = 0; state < bins.size(); ++state)
                for (size_t k = 0; k < terms && bins(state) >= 0; ++k)
                    sums[bins(state) * terms + k] = sums[bins(state) * terms + k] + x[state * terms + k];
            x += vectors.shape(1) * terms, sums += totals.shape(1) * terms;
        }
    });
}

// The last axis of each array holds the words of one number.
template <typename Use>
void as_circuit_numbers(const Numbers &x, Use use) {
    as_one_of<Residue, Positive, Wide<3>, Wide<6>, Wide<10>, Wide<18>, Wide<34>, Wide<66>>(x, x.shape(1), use);
}

void run_circuit(Words words, Operations operations, Numbers factors, Numbers numbers, nb::callable report) {
    const nb::gil_scoped_release released;
    as_circuit_numbers(numbers, [&](auto *x) {
        circuit::forward(Ring(), words.data(), (const circuit::Operation *)operations.data(), operations.shape(0), (decltype(x))factors.data(), x,
                         Reporter(report));
    });
}

void run_circuit_back(Words words, Operations operations, Numbers numbers, Numbers slopes, nb::callable report) {
    const nb::gil_scoped_release released;
    as_circuit_numbers(numbers, [&](auto *x) {
        circuit::backward(Ring(), words.data(), (const circuit::Operation *)operations.data(), operations.shape(0), x, (decltype(x))slopes.data(),
                          Reporter(report));
    });
}

}  // namespace

NB_MODULE(_floating, m) {
    const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
    m.def("run_program", run_program, unlocked);
    m.def("run_passes", run_passes<Series<1>, Series<3>>, unlocked);
    m.def("run_cumulant_passes", run_passes<Cumulants>, unlocked);
    m.def("binned_sums", binned_sums, unlocked);
    m.def("run_circuit", run_circuit);
    m.def("run_circuit_back", run_circuit_back);
}

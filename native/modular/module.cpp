// The Python module: it splits the lanes into batches of eight and hands them to a variant.
// pottstm/modular/twin.py does the same in NumPy and says what each method computes.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <stdexcept>

#include "column.hpp"

namespace nb = nanobind;

namespace {

template <typename T, size_t Dimensions>
using Array = nb::ndarray<T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;
using Indices = Array<const int32_t, 1>;
using IndexTable = Array<const int32_t, 2>;
using Lanes = Array<const int64_t, 1>;
using LaneTable = Array<const int64_t, 2>;
using Results = Array<int64_t, 2>;
using StopFlag = Array<const std::uint8_t, 1>;

enum Conversion { TO_NEWTON, TO_POWERS, FROM_POWERS, FROM_NEWTON };

Program program_of(const Indices &code) { return {code.data(), code.data() + code.size()}; }
using ::program_of;

size_t largest(const Indices &sizes) { return *std::max_element(sizes.data(), sizes.data() + sizes.size()); }

size_t lane_count(const Lanes &moduli) {
    if (moduli.size() % LANES) throw std::invalid_argument("lanes come in eights");
    return moduli.size();
}

std::vector<std::pair<std::string, const Kernel *>> supported() {
    std::vector<std::pair<std::string, const Kernel *>> kernels;
#ifdef HAS_AVX512
    if (__builtin_cpu_supports("avx512dq")) kernels.emplace_back("avx512", &avx512::kernel);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) kernels.emplace_back("avx2", &avx2::kernel);
#endif
    kernels.emplace_back("portable", &portable::kernel);
    return kernels;
}

class Variant {
    const Kernel *kernel = nullptr;

    void load(const int64_t *moduli, const LaneTable &table, size_t first, Lines &lines) const {
        lines.resize(table.shape(0));
        kernel->load(moduli, table.data() + first, table.shape(1), lines.data(), lines.size());
    }

  public:
    explicit Variant(const std::string &name) {
        for (auto &[known, candidate] : supported())
            if (known == name) kernel = candidate;
        if (!kernel) throw std::invalid_argument("this processor lacks " + name);
    }

    void power(Lanes moduli, Lanes exponents, Array<int64_t, 1> values) const {
        for (size_t first = 0, lanes = lane_count(moduli); first < lanes; first += LANES) {
            Line x;
            kernel->load(moduli.data() + first, values.data() + first, 0, &x, 1);
            kernel->power(moduli.data() + first, exponents.data() + first, &x);
            kernel->store(moduli.data() + first, &x, values.data() + first, 0, 1);
        }
    }

    void multiply_add(Lanes moduli, Lanes a, Lanes b, Array<int64_t, 1> c) const {
        kernel->multiply_add(moduli.data(), a.data(), b.data(), c.data(), lane_count(moduli));
    }

    void weighted_sum(IndexTable terms, LaneTable rows, LaneTable factors, LaneTable weights, Lanes q,
                      Lanes moduli, Array<int64_t, 1> totals) const {
        Lines x, f, sums;
        for (size_t first = 0, lanes = lane_count(moduli); first < lanes; first += LANES) {
            const int64_t *batch = moduli.data() + first;
            Line point, total;
            load(batch, rows, first, x);
            load(batch, factors, first, f);
            kernel->load(batch, q.data() + first, 0, &point, 1);
            sums.assign(weights.shape(0), Line{});
            kernel->accumulate(batch, terms.data(), terms.shape(0), f.data(), x.data(), sums.data());
            kernel->weigh(batch, weights.data(), weights.shape(0), weights.shape(1), &point, sums.data(), &total);
            kernel->store(batch, &total, totals.data() + first, 0, 1);
        }
    }

    void column_sums(Indices opening, Indices cell, int64_t cells, Indices closing, size_t slots, int32_t start,
                     IndexTable readings, LaneTable multipliers, Lanes moduli, Results sums, StopFlag stop) const {
        Flags wanted(slots);
        Code terms;
        for (size_t r = 0; r < readings.shape(0); ++r) {
            terms.insert(terms.end(), {readings(r, 0), readings(r, 1), ONE});
            wanted[readings(r, 1)] = 1;
        }
        const Column column(program_of(cell), cells, program_of(closing), slots, start, std::move(wanted),
                            program_of(opening));
        Lines m, x(slots), totals(sums.shape(0));
        for (size_t first = 0, lanes = lane_count(moduli); first < lanes && !stop(0); first += LANES) {
            const int64_t *batch = moduli.data() + first;
            load(batch, multipliers, first, m);
            kernel->load(batch, sums.data() + first, lanes, totals.data(), totals.size());
            column.sweep(*kernel, batch, m, x, stop.data());
            kernel->accumulate(batch, terms.data(), terms.size() / 3, m.data(), x.data(), totals.data());
            kernel->store(batch, totals.data(), sums.data() + first, lanes, totals.size());
        }
    }

    void paired_halves(Indices cell, int64_t cells, size_t slots, IndexTable first_places, IndexTable second_places,
                       LaneTable orbit_sizes, IndexTable partners, Indices ends, LaneTable multipliers,
                       Lanes moduli, Results sums, StopFlag stop) const {
        const size_t orbits = first_places.shape(0), n = first_places.shape(1);
        const Pairing pairing{partners.data(), ends.data(), n, ends.size()};
        const IndexTable *places[2] = {&first_places, &second_places};
        const bool alike = cells % 2 == 0 &&
                           std::equal(first_places.data(), first_places.data() + orbits * n, second_places.data());
        const size_t halves = alike ? 1 : 2, second = halves - 1;
        std::vector<Column> columns;
        for (size_t r = 0; r < orbits && !stop(0); ++r)
            columns.emplace_back(program_of(cell), cells / 2, Program{}, slots, first_places(r, 0), Flags());

        // Column r meets each earlier column at once; its entries for later ones wait in a triangle.
        const size_t triangle = orbits * (orbits + 1) / 2 * n;
        Lines waiting(halves * triangle);
        auto kept = [&](size_t half, size_t later) { return &waiting[half * triangle + later * (later + 1) / 2 * n]; };
        Lines m, sizes, x(slots), totals;
        for (size_t first = 0, lanes = lane_count(moduli); first < lanes; first += LANES) {
            const int64_t *batch = moduli.data() + first;
            load(batch, multipliers, first, m);
            load(batch, orbit_sizes, first, sizes);
            totals.assign(ends.size(), Line{});
            for (size_t r = 0; r < orbits; ++r) {
                if (stop(0)) return;
                const auto meet = [&](bool is_first, size_t other, size_t count) {
                    kernel->pair(batch, pairing, x.data(), places[is_first ? 0 : second]->data(), is_first, kept(other, r),
                                 sizes.data(), count, &sizes[r], totals.data());
                };
                columns[r].sweep(*kernel, batch, m, x, stop.data());
                for (size_t half = 0; half < halves; ++half) {
                    if (half) kernel->run(batch, program_of(cell), cells % 2, {m.data(), m.size()}, x.data(), stop.data());
                    const int32_t *place = places[half]->data();
                    for (size_t later = r; later < orbits; ++later)
                        kernel->put_by(x.data(), place + later * n, n, kept(half, later) + r * n);
                    if (half == 0) meet(true, second, r);
                    if (half == second) meet(false, 0, r + 1);
                }
            }
            kernel->store(batch, totals.data(), sums.data() + first, lanes, totals.size());
        }
    }

    // Builds the blocks in each batch; `finish` turns them into one column of the table.
    template <typename Finish>
    void on_blocks(Indices cell, Indices closing, size_t slots, Indices sizes, IndexTable rows,
                   IndexTable phases, IndexTable columns, LaneTable multipliers, LaneTable roots,
                   Lanes moduli, Results table, StopFlag stop, Finish finish) const {
        const size_t count = sizes.size();
        std::vector<size_t> offsets(2 * count + 1);  // of each block's matrix, then of its seam
        std::vector<size_t> extents(2 * count);
        for (size_t c = 0; c < columns.shape(0); ++c) {
            const size_t b = columns(c, 2);
            extents[2 * b + columns(c, 0)] = size_t(sizes(b)) * size_t(sizes(b));
        }
        for (size_t i = 0; i < extents.size(); ++i) offsets[i + 1] = offsets[i] + extents[i];

        std::vector<Column> sweeps;
        std::vector<Code> terms;
        for (size_t c = 0; c < columns.shape(0) && !stop(0); ++c) {
            const int32_t of_seam = columns(c, 0), start = columns(c, 1), b = columns(c, 2);
            if (c == 0 || of_seam != columns(c - 1, 0) || start != columns(c - 1, 1)) {
                sweeps.emplace_back(program_of(cell), !of_seam, of_seam ? program_of(closing) : Program{}, slots, start, Flags());
                terms.emplace_back();
            }
            const size_t corner = offsets[2 * b + of_seam] + columns(c, 3);
            for (size_t s = 0; s < rows.shape(1); ++s)
                if (rows(b, s) >= 0 && sweeps.back().nonzero[s])
                    terms.back().insert(terms.back().end(), {int32_t(corner + rows(b, s) * sizes(b)), int32_t(s), phases(b, s)});
        }

        Lines m, w, x(slots), entries(offsets.back()), results(table.shape(0));
        std::vector<Block> blocks;
        for (size_t b = 0; b < count; ++b)
            blocks.push_back({size_t(sizes(b)), &entries[offsets[2 * b]],
                              extents[2 * b + 1] ? &entries[offsets[2 * b + 1]] : nullptr});
        for (size_t first = 0, lanes = lane_count(moduli); first < lanes && !stop(0); first += LANES) {
            const int64_t *batch = moduli.data() + first;
            load(batch, multipliers, first, m);
            load(batch, roots, first, w);
            std::fill(entries.begin(), entries.end(), Line{});
            for (size_t c = 0; c < sweeps.size() && !stop(0); ++c) {
                sweeps[c].sweep(*kernel, batch, m, x, stop.data());
                kernel->accumulate(batch, terms[c].data(), terms[c].size() / 3, w.data(), x.data(), entries.data());
            }
            finish(batch, blocks.data(), results.data());
            kernel->store(batch, results.data(), table.data() + first, lanes, results.size());
        }
    }

    void block_traces(Indices cell, int64_t cells, Indices closing, size_t slots, Indices sizes,
                      IndexTable rows, IndexTable phases, IndexTable columns, LaneTable multipliers,
                      LaneTable roots, Lanes moduli, Results traces, StopFlag stop) const {
        Lines scratch(trace_scratch(largest(sizes), sizes.size()));
        on_blocks(cell, closing, slots, sizes, rows, phases, columns, multipliers, roots, moduli, traces, stop,
                  [&](const int64_t *batch, const Block *blocks, Line *results) {
                      kernel->traces(batch, blocks, sizes.size(), cells, scratch.data(), results, stop.data());
                  });
    }

    void block_polynomials(Indices cell, Indices closing, size_t slots, Indices sizes, IndexTable rows,
                           IndexTable phases, IndexTable columns, LaneTable multipliers, LaneTable roots,
                           Lanes primes, Results coefficients, StopFlag stop) const {
        Lines scratch(polynomial_scratch(largest(sizes), sizes.size()));
        on_blocks(cell, closing, slots, sizes, rows, phases, columns, multipliers, roots, primes, coefficients, stop,
                  [&](const int64_t *batch, const Block *blocks, Line *results) {
                      kernel->polynomials(batch, blocks, sizes.size(), scratch.data(), results, stop.data());
                  });
    }

    // Takes e_start through the opening and the cells in each batch; `finish` turns it into one line.
    // The codes are passes on q colours, or programs if q is 0.
    template <typename Finish>
    void on_spins(int32_t q, Indices opening, Indices cell, int64_t cells, size_t length, int32_t start,
                  LaneTable multipliers, Lanes moduli, Array<int64_t, 1> sums, StopFlag stop, Finish finish) const {
        Lines m, x(length), scratch(q);
        for (size_t first = 0, lanes = lane_count(moduli); first < lanes && !stop(0); first += LANES) {
            const int64_t *batch = moduli.data() + first;
            const auto run = [&](const Indices &passes, int32_t round = 0) {
                const Multipliers table{m.data(), m.size()};
                if (q) kernel->run_passes(batch, program_of(passes), q, table, x.data(), round, scratch.data(), stop.data());
                else kernel->run(batch, program_of(passes), 1, table, x.data(), stop.data());
            };
            load(batch, multipliers, first, m);
            if (first) std::fill(x.begin(), x.end(), Line{});
            x[start] = m[ONE];
            run(opening, start);
            for (int64_t done = 0; done < cells && !stop(0); ++done) run(cell);
            const Line total = finish(batch, run, x, m);
            kernel->store(batch, &total, sums.data() + first, 0, 1);
        }
    }

    void spin_sums(int32_t q, Indices opening, Indices cell, int64_t cells, Indices closing, size_t length,
                   int32_t start, Indices places, LaneTable multipliers, Lanes moduli, Array<int64_t, 1> sums,
                   StopFlag stop) const {
        Code terms;
        for (size_t r = 0; r < places.size(); ++r) terms.insert(terms.end(), {0, places(r), ONE});
        on_spins(q, opening, cell, cells, length, start, multipliers, moduli, sums, stop,
                 [&](const int64_t *batch, auto &run, Lines &x, const Lines &m) {
                     Line total{};
                     run(closing);
                     kernel->accumulate(batch, terms.data(), places.size(), m.data(), x.data(), &total);
                     return total;
                 });
    }

    void spin_halves(int32_t q, Indices opening, Indices cell, int64_t cells, Indices middle, size_t length,
                     size_t states, int32_t start, LaneTable multipliers, Lanes moduli, Array<int64_t, 1> sums,
                     StopFlag stop) const {
        Lines half;
        on_spins(q, opening, cell, cells / 2, length, start, multipliers, moduli, sums, stop,
                 [&](const int64_t *batch, auto &run, Lines &x, const Lines &) {
                     Line total;
                     half.assign(x.begin(), x.begin() + states);
                     if (cells % 2) run(cell);
                     run(middle);
                     kernel->inner_product(batch, half.data(), x.data(), states, &total);
                     return total;
                 });
    }

    void eliminate(Array<int64_t, 3> matrix, size_t count, Lanes primes, Array<int64_t, 1> product, StopFlag stop) const {
        const size_t n = matrix.shape(0), lanes = lane_count(primes);
        Lines a(n * n), scratch(n);
        for (size_t first = 0; first < lanes && !stop(0); first += LANES) {
            const int64_t *batch = primes.data() + first;
            Line pivots;
            for (size_t i = 0; i < n; ++i) kernel->load(batch, &matrix(i, 0, first), lanes, &a[i * n], i + 1);
            kernel->load(batch, product.data() + first, 0, &pivots, 1);
            kernel->eliminate_last(batch, a.data(), n, count, &pivots, scratch.data(), stop.data());
            kernel->store(batch, &pivots, product.data() + first, 0, 1);
            for (size_t i = 0; i < n - count; ++i) {
                kernel->store(batch, &a[i * n], &matrix(i, 0, first), lanes, i + 1);
                kernel->store(batch, &a[i * n], &matrix(0, i, first), n * lanes, i);
            }
        }
    }

    void subset_sums(Array<const int32_t, 3> graphs, int low, Indices pieces, Lanes y, Lanes moduli,
                     Array<int64_t, 3> sums, StopFlag stop) const {
        const int n = graphs.shape(1);
        if (n > MOST_SUBSET_VERTICES) throw std::invalid_argument("too many vertices");
        Lines scratch, totals;
        Code counts(size_t(2) << low);
        for (size_t g = 0; g < graphs.shape(0); ++g) {
            int32_t edges = 0;
            for (int a = 0; a < n; ++a)
                for (int b = 0; b <= a; ++b) edges += graphs(g, a, b);
            scratch.resize(subset_scratch(n, low, edges));
            for (size_t first = 0, lanes = lane_count(moduli); first < lanes && !stop(0); first += LANES) {
                const int64_t *batch = moduli.data() + first;
                Line point;
                kernel->load(batch, y.data() + first, 0, &point, 1);
                totals.assign(n, Line{});
                for (size_t k = 0; k < pieces.size(); ++k)
                    kernel->subset_sums(batch, &graphs(g, 0, 0), n, low, pieces(k), &point, edges, scratch.data(),
                                        counts.data(), totals.data(), stop.data());
                kernel->store(batch, totals.data(), &sums(g, 0, first), lanes, n);
            }
        }
    }

    void interpolate(Results values, Indices points, Indices ends, LaneTable nodes, int conversion,
                     Lanes primes, StopFlag stop) const {
        Lines x, t, scratch(nodes.shape(0));
        bool are_consecutive = true;
        for (size_t i = nodes.shape(1); i < nodes.size(); ++i)
            are_consecutive &= nodes.data()[i] == nodes.data()[i - nodes.shape(1)] + 1;
        for (size_t first = 0, lanes = lane_count(primes); first < lanes; first += LANES) {
            const int64_t *batch = primes.data() + first;
            load(batch, nodes, first, t);
            for (size_t line = 0, begin = 0; line < ends.size() && !stop(0); begin = ends(line++)) {
                auto place = [&](size_t i) { return &values(points(begin + i), first); };
                x.resize(ends(line) - begin);
                for (size_t i = 0; i < x.size(); ++i) kernel->load(batch, place(i), 0, &x[i], 1);
                if (conversion == TO_POWERS) kernel->to_powers(batch, t.data(), x.data(), x.size(), stop.data());
                else if (conversion == FROM_POWERS) kernel->from_powers(batch, t.data(), x.data(), x.size(), stop.data());
                else if (conversion == FROM_NEWTON) kernel->from_newton(batch, t.data(), x.data(), x.size(), stop.data());
                else if (are_consecutive) kernel->by_differences(batch, x.data(), x.size(), stop.data());
                else kernel->to_newton(batch, t.data(), x.data(), x.size(), scratch.data(), stop.data());
                for (size_t i = 0; i < x.size(); ++i) kernel->store(batch, &x[i], place(i), 0, 1);
            }
        }
    }
};

}  // namespace

NB_MODULE(_modular, module) {
    const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
    module.def("variants", [] {
        std::vector<std::string> names;
        for (auto &[name, kernel] : supported()) names.push_back(name);
        return names;
    });
    nb::class_<Variant>(module, "Variant")
        .def(nb::init<const std::string &>())
        .def("power", &Variant::power, unlocked)
        .def("multiply_add", &Variant::multiply_add, unlocked)
        .def("paired_halves", &Variant::paired_halves, unlocked)
        .def("weighted_sum", &Variant::weighted_sum, unlocked)
        .def("column_sums", &Variant::column_sums, unlocked)
        .def("block_traces", &Variant::block_traces, unlocked)
        .def("block_polynomials", &Variant::block_polynomials, unlocked)
        .def("spin_sums", &Variant::spin_sums, unlocked)
        .def("spin_halves", &Variant::spin_halves, unlocked)
        .def("eliminate", &Variant::eliminate, unlocked)
        .def("subset_sums", &Variant::subset_sums, unlocked)
        .def("interpolate", &Variant::interpolate, unlocked);
}

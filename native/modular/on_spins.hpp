// Sweeps of single states of spins.
#pragma once

#include <algorithm>

#include "batches.hpp"

// As a number of colours: the codes are programs on the proper colourings, and not passes.
constexpr int32_t BY_PROGRAMS = 0;

// Takes e_start through the opening and the cells in each batch; `finish` turns it into one line.
template <typename Finish>
void on_spins(const Kernel &kernel, int32_t q, Indices opening, Indices cell, int64_t cells, size_t length, int32_t start,
              LaneTable multipliers, Lanes moduli, Result sums, StopFlag stop, Finish finish) {
    Lines m, x(length), scratch(q);
    each_batch(kernel, moduli, stop.data(), [&](const Batch &batch) {
        const auto run = [&](const Indices &code, int32_t round = 0) {
            if (q == BY_PROGRAMS) kernel.run(batch.moduli, program_of(code), 1, multipliers_of(m), x.data(), stop.data());
            else kernel.run_passes(batch.moduli, program_of(code), q, multipliers_of(m), x.data(), round, scratch.data(), stop.data());
        };
        batch.load(multipliers, m);
        std::fill(x.begin(), x.end(), Line{});
        x[start] = m[ONE];
        run(opening, start);
        for (int64_t done = 0; done < cells && !stop(0); ++done) run(cell);
        const Line total = finish(batch.moduli, run, x, m);
        batch.store(&total, sums.data());
    });
}

inline void spin_sums(const Kernel &kernel, int32_t q, Indices opening, Indices cell, int64_t cells, Indices closing,
                      size_t length, int32_t start, Indices places, LaneTable multipliers, Lanes moduli, Result sums,
                      StopFlag stop) {
    Code terms;
    for (size_t r = 0; r < places.size(); ++r) terms.insert(terms.end(), {0, places(r), ONE});
    on_spins(kernel, q, opening, cell, cells, length, start, multipliers, moduli, sums, stop,
             [&](const int64_t *batch, auto &run, Lines &x, const Lines &m) {
                 Line total{};
                 run(closing);
                 kernel.accumulate(batch, terms.data(), places.size(), m.data(), x.data(), &total);
                 return total;
             });
}

inline void spin_halves(const Kernel &kernel, int32_t q, Indices opening, Indices cell, int64_t cells, Indices middle,
                        size_t length, size_t states, int32_t start, LaneTable multipliers, Lanes moduli, Result sums,
                        StopFlag stop) {
    Lines half;
    on_spins(kernel, q, opening, cell, cells / 2, length, start, multipliers, moduli, sums, stop,
             [&](const int64_t *batch, auto &run, Lines &x, const Lines &) {
                 Line total;
                 half.assign(x.begin(), x.begin() + states);
                 if (cells % 2) run(cell);
                 run(middle);
                 kernel.inner_product(batch, half.data(), x.data(), states, &total);
                 return total;
             });
}

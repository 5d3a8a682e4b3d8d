// Sweeps of single states of clusters: whole columns of a strip, and halves that are paired.
#pragma once

#include "column.hpp"

inline void column_sums(const Kernel &kernel, Indices opening, Indices cell, int64_t cells, Indices closing, size_t slots,
                        int32_t start, IndexTable readings, LaneTable multipliers, Lanes moduli, Results sums,
                        StopFlag stop) {
    Flags wanted(slots);
    Code terms;
    for (size_t r = 0; r < readings.shape(0); ++r) {
        terms.insert(terms.end(), {readings(r, 0), readings(r, 1), ONE});
        wanted[readings(r, 1)] = 1;
    }
    const Column column(program_of(opening), program_of(cell), cells, program_of(closing), slots, start, std::move(wanted));
    Lines m, x(slots), totals(sums.shape(0));
    each_batch(kernel, moduli, stop.data(), [&](const Batch &batch) {
        batch.load(multipliers, m);
        batch.load(sums.data(), totals.data(), totals.size());
        column.sweep(batch, m, x, stop.data());
        kernel.accumulate(batch.moduli, terms.data(), terms.size() / 3, m.data(), x.data(), totals.data());
        batch.store(totals.data(), sums.data(), totals.size());
    });
}

inline void paired_halves(const Kernel &kernel, Indices cell, int64_t cells, size_t slots, IndexTable first_places,
                          IndexTable second_places, LaneTable orbit_sizes, IndexTable partners, Indices ends,
                          LaneTable multipliers, Lanes moduli, Results sums, StopFlag stop) {
    const size_t orbits = first_places.shape(0), n = first_places.shape(1);
    const Pairing pairing{partners.data(), ends.data(), n, ends.size()};
    const int32_t *places[2] = {first_places.data(), second_places.data()};
    const bool alike = cells % 2 == 0 && std::equal(places[0], places[0] + orbits * n, places[1]);
    const size_t halves = alike ? 1 : 2, second = halves - 1;
    std::vector<Column> columns;
    for (size_t r = 0; r < orbits && !stop(0); ++r)
        columns.emplace_back(Program{}, program_of(cell), cells / 2, Program{}, slots, first_places(r, 0));

    // Column r meets each earlier column at once; its entries for later ones wait in a triangle.
    const size_t triangle = orbits * (orbits + 1) / 2 * n;
    Lines waiting(halves * triangle);
    auto kept = [&](size_t half, size_t later) { return &waiting[half * triangle + later * (later + 1) / 2 * n]; };
    Lines m, sizes, x(slots), totals;
    each_batch(kernel, moduli, stop.data(), [&](const Batch &batch) {
        batch.load(multipliers, m);
        batch.load(orbit_sizes, sizes);
        totals.assign(ends.size(), Line{});
        for (size_t r = 0; r < orbits && !stop(0); ++r) {
            const auto meet = [&](bool is_first, size_t other, size_t count) {
                kernel.pair(batch.moduli, pairing, x.data(), places[is_first ? 0 : second], is_first, kept(other, r),
                            sizes.data(), count, &sizes[r], totals.data());
            };
            columns[r].sweep(batch, m, x, stop.data());
            for (size_t half = 0; half < halves; ++half) {
                if (half) kernel.run(batch.moduli, program_of(cell), cells % 2, multipliers_of(m), x.data(), stop.data());
                for (size_t later = r; later < orbits; ++later)
                    for (size_t g = 0; g < n; ++g) kept(half, later)[r * n + g] = x[places[half][later * n + g]];
                if (half == 0) meet(true, second, r);
                if (half == second) meet(false, 0, r + 1);
            }
        }
        batch.store(totals.data(), sums.data(), totals.size());
    });
}

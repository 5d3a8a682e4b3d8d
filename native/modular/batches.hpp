// NumPy's arrays as batches of eight lanes. The last axis of a table of residues is the lane.
#pragma once

#include <stdexcept>

#include "../common/arrays.hpp"
#include "lines.hpp"
#include "prune.hpp"

using Indices = Array<const int32_t, 1>;
using IndexTable = Array<const int32_t, 2>;
using Lanes = Array<const int64_t, 1>;
using LaneTable = Array<const int64_t, 2>;
using Result = Array<int64_t, 1>;
using Results = Array<int64_t, 2>;
using StopFlag = Array<const std::uint8_t, 1>;

inline Program program_of(const Indices &code) { return {code.data(), code.data() + code.size()}; }
inline Multipliers multipliers_of(const Lines &lines) { return {lines.data(), lines.size()}; }

inline size_t lane_count(const Lanes &moduli) {
    if (moduli.size() % LANES) throw std::invalid_argument("lanes come in eights");
    return moduli.size();
}

// Eight of the `lanes` columns of every table, from `first` on.
struct Batch {
    const Kernel &kernel;
    const int64_t *moduli;
    size_t first, lanes;

    void load(const int64_t *table, Line *x, size_t rows = 1) const { kernel.load(moduli, table + first, lanes, x, rows); }
    void store(const Line *x, int64_t *table, size_t rows = 1) const { kernel.store(moduli, x, table + first, lanes, rows); }
    void load(const LaneTable &table, Lines &x) const {
        x.resize(table.shape(0));
        load(table.data(), x.data(), x.size());
    }
};

template <typename Work>
void each_batch(const Kernel &kernel, const Lanes &moduli, Stop stop, Work work) {
    for (size_t first = 0, lanes = lane_count(moduli); first < lanes && !(stop && *stop); first += LANES)
        work(Batch{kernel, moduli.data() + first, first, lanes});
}

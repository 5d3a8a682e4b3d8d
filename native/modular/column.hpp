#pragma once

#include <algorithm>

#include "batches.hpp"

// The programs that take one state through an opening, `cells` cells and a closing, to the `wanted` states.
class Column {
    struct Stage {
        Program program;
        int64_t times;
    };
    int32_t start;
    std::vector<Code> pruned;
    std::vector<Stage> stages;

  public:
    // After the first stage.
    Flags nonzero;

    Column(Program opening, Program cell, int64_t cells, Program closing, size_t slots, int32_t start, Flags wanted = {})
        : start(start), nonzero(slots) {
        if (opening.begin != opening.end) stages.push_back({opening, 1});
        if (cells > 0) stages.push_back({cell, 1});
        if (cells > 2) stages.push_back({cell, cells - 2});
        if (cells > 1) stages.push_back({cell, 1});
        if (closing.begin != closing.end) stages.push_back({closing, 1});
        nonzero[start] = 1;
        if (stages.empty()) return;
        pruned.reserve(2);
        stages.front().program = program_of(pruned.emplace_back(rows_reached(stages.front().program, nonzero)));
        if (!wanted.empty())
            stages.back().program = program_of(pruned.emplace_back(rows_needed(stages.back().program, wanted)));
    }
    Column(Column &&) = default;

    void sweep(const Batch &batch, const Lines &m, Lines &x, Stop stop) const {
        std::fill(x.begin(), x.end(), Line{});
        x[start] = m[ONE];
        for (const Stage &stage : stages)
            batch.kernel.run(batch.moduli, stage.program, stage.times, multipliers_of(m), x.data(), stop);
    }
};

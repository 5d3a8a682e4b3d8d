#pragma once

#include <algorithm>
#include <vector>

#include "lines.hpp"
#include "prune.hpp"

// The programs that take one state through `cells` cells and a closing, to the `wanted` states.
class Column {
    struct Stage {
        Program program;
        int64_t times;
    };
    int32_t start;
    std::vector<Code> pruned;
    std::vector<Stage> stages;

  public:
    Flags nonzero;

    Column(Program cell, int64_t cells, Program closing, size_t slots, int32_t start, Flags wanted,
           Program opening = {})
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

    void sweep(const Kernel &kernel, const int64_t *moduli, const Lines &multipliers, Lines &x, Stop stop) const {
        std::fill(x.begin(), x.end(), Line{});
        x[start] = multipliers[ONE];
        for (const Stage &stage : stages)
            kernel.run(moduli, stage.program, stage.times, {multipliers.data(), multipliers.size()}, x.data(), stop);
    }
};

// Passes on spins modulo a number in each lane, and the product of two such vectors.
#pragma once

#include "../common/spins.hpp"
#include "arithmetic.hpp"

namespace {

void run_passes(const int64_t *moduli, Program passes, int32_t colours, Multipliers m, Line *x,
                int32_t start, Line *scratch, Stop stop) {
    const auto alone = [&](size_t count, size_t, auto work) { work(0, count, values(scratch)); };
    const auto run_in = [&](auto ring) {
        spins::run<Ring>(ring, passes.begin, passes.end, colours, values(m.lines), values(x), start, alone, stop);
    };
    are_small(moduli, m, 2) ? run_in(SmallRing(moduli)) : run_in(Ring(moduli));
}

void inner_product(const int64_t *moduli, const Line *a, const Line *b, size_t count, Line *result) {
    *values(result) = dot(Ring(moduli), values(a), values(b), 1, count);
}

}  // namespace

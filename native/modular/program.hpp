// The inner loop: a program of rows, applied in place to one vector of states.
// Time: one line read for each source and one product for each row. Memory: the vector.
#pragma once

#include "../common/circuit.hpp"
#include "arithmetic.hpp"

namespace {

constexpr size_t ANY = size_t(-1);

template <size_t Sources>
inline Value sum_of(const Ring &ring, const int32_t *sources, size_t count, const Value *x) {
    if (Sources == ANY && count > LONGEST_SUM)
        return reduced_sum(ring, count, [&](size_t i) { return x[sources[i]]; });
    Value sum = count ? x[sources[0]] : constant(0);
    for (size_t i = 1; i < count; ++i) sum = sum + x[sources[i]];
    return sum;
}

// A run with a known number of sources has no branch but the one that ends it. Each row is one
// long chain of dependent instructions, so a few rows go together.
constexpr size_t TOGETHER = 3;

template <size_t Sources, typename Update>
inline void rows_of(const Ring &ring, const int32_t *row, size_t rows, size_t sources, Value *x, Update update) {
    const size_t count = Sources == ANY ? sources : Sources, length = count + 1;
    for (; rows >= TOGETHER; rows -= TOGETHER, row += TOGETHER * length) {
        Value results[TOGETHER];
        for (size_t r = 0; r < TOGETHER; ++r) results[r] = sum_of<Sources>(ring, row + r * length + 1, count, x);
        for (size_t r = 0; r < TOGETHER; ++r) results[r] = update(x[row[r * length]], results[r]);
        for (size_t r = 0; r < TOGETHER; ++r) x[row[r * length]] = results[r];
    }
    for (; rows; --rows, row += length) x[row[0]] = update(x[row[0]], sum_of<Sources>(ring, row + 1, count, x));
}

template <typename Update>
inline void run_of(const Ring &ring, const int32_t *row, size_t rows, size_t sources, Value *x, Update update) {
    switch (sources) {
    case 0: return rows_of<0>(ring, row, rows, sources, x, update);
    case 1: return rows_of<1>(ring, row, rows, sources, x, update);
    case 2: return rows_of<2>(ring, row, rows, sources, x, update);
    case 3: return rows_of<3>(ring, row, rows, sources, x, update);
    case 4: return rows_of<4>(ring, row, rows, sources, x, update);
    case 5: return rows_of<5>(ring, row, rows, sources, x, update);
    case 6: return rows_of<6>(ring, row, rows, sources, x, update);
    default: return rows_of<ANY>(ring, row, rows, sources, x, update);
    }
}

template <typename Arithmetic>
void run_in(const int64_t *moduli, Program program, int64_t times, const Value *m, Value *x, Stop stop) {
    const Arithmetic ring(moduli);
    for (; times > 0 && program.begin != program.end; --times)
        for (const int32_t *next = program.begin; next != program.end;) {
            if (*stop) return;
            const size_t rows = size_t(next[0]), sources = size_t(next[1]);
            const int32_t own = next[2], shared = next[3], *row = next + 4;
            const Value a = own == NONE ? constant(0) : m[own], b = m[shared];
            if (shared != ONE)
                run_of(ring, row, rows, sources, x, [&](const Value &old, Value sum) {
                    return ring.multiply_add(a, old, ring.multiply(b, ring.reduce(sum)));
                });
            else if (own != NONE)
                run_of(ring, row, rows, sources, x,
                       [&](const Value &old, Value sum) { return ring.multiply_add(a, old, sum); });
            else if (sources == 1)
                rows_of<1>(ring, row, rows, sources, x, [](const Value &, Value sum) { return sum; });
            else
                run_of(ring, row, rows, sources, x, [&](const Value &, Value sum) { return ring.reduce(sum); });
            next = row + rows * (sources + 1);
        }
}

void run(const int64_t *moduli, Program program, int64_t times, Multipliers m, Line *x, Stop stop) {
    (are_small(moduli, m, 1) ? run_in<SmallRing> : run_in<Ring>)(moduli, program, times, values(m.lines), values(x), stop);
}

void accumulate(const int64_t *moduli, const int32_t *term, size_t count, const Line *factors,
                const Line *x, Line *sums) {
    const Ring ring(moduli);
    for (; count; --count, term += 3) {
        Value &sum = values(sums)[term[0]];
        sum = ring.multiply_add(values(factors)[term[2]], values(x)[term[1]], sum);
    }
}

void run_circuit(const int64_t *moduli, const std::uint32_t *words, const int64_t *operations, size_t count, const Line *factors, Line *x,
                 Stop stop) {
    circuit::forward(Ring(moduli), words, reinterpret_cast<const circuit::Operation *>(operations), count, values(factors), values(x),
                     [&](size_t) { return !*stop; });
}

}  // namespace

// det(z - B) and Tr(seam * adj(z - B)) for dense blocks B of size n, modulo primes.
//
// Their quotient is the sum of Tr(seam * B^k) / z^(k+1), so the second follows from the first and
// n traces. Time: n^3, and 2 n^3 sqrt(r) more for a seam with r rows that are not zero.
#pragma once

#include "traces.hpp"

namespace {

// Tr(seam * B^k) for k < n, by baby steps B, B^2, ... and giant steps that overwrite the seam.
inline void first_traces(const Ring &ring, const Block &block, Value *scratch, Value *traces, Stop stop) {
    const size_t n = block.size;
    const auto down = std::ptrdiff_t(n);
    Value *giant = values(block.seam), *spare = scratch, *powers = scratch + n;
    auto row_times = [&](const Value *row, const Value *matrix, Value *result) {
        for (size_t k = 0; k < n; ++k) result[k] = dot(ring, row, matrix + k, down, n);
    };
    size_t rows = 0;
    for (size_t i = 0; i < n; ++i) rows += !is_zero(giant + i * n, n);
    const size_t steps = baby_steps(rows);
    for (size_t i = 0; i < n * n; ++i) powers[i] = values(block.matrix)[i];
    for (size_t i = n; i < steps * n && !*stop; ++i) row_times(powers + (i - n) * n, powers, powers + i * n);

    for (size_t k = 0; k < n; ++k) traces[k] = constant(0);
    for (size_t i = 0; i < n && !*stop; ++i) {
        Value *row = giant + i * n;
        if (is_zero(row, n)) continue;
        for (size_t k = 0; k < n; ++k) {
            const size_t step = k % steps;
            if (k && !step) {
                row_times(row, powers + (steps - 1) * n * n, spare);
                for (size_t c = 0; c < n; ++c) row[c] = spare[c];
            }
            const Value entry = step ? dot(ring, row, powers + (step - 1) * n * n + i, down, n) : row[i];
            traces[k] = ring.reduce(traces[k] + entry);
        }
    }
}

// The 2n lines of a block, from f = det(z - B) and the first traces with its seam, if it has one.
// Those may stand at the start of `out`.
inline void write_pair(const Ring &ring, const Value *f, size_t n, const Value *first_traces, Value *out) {
    for (size_t c = 0; c < n; ++c)
        out[n + c] = first_traces ? dot(ring, f + c + 1, first_traces, 1, n - c) : ring.multiply(f[c + 1], constant(double(c + 1)));
    for (size_t c = 0; c < n; ++c) out[c] = f[c];
}

void polynomials(const int64_t *primes, const Block *blocks, size_t count, Line *lines, Line *results, Stop stop) {
    const Ring ring(primes);
    Value *scratch = values(lines), *out = values(results);
    for (size_t b = 0; b < count; out += 2 * blocks[b++].size)
        if (blocks[b].seam) first_traces(ring, blocks[b], scratch, out, stop);
    to_hessenberg(ring, primes, blocks, count, [](const Block &) { return true; }, scratch, stop);
    out = values(results);
    for (size_t b = 0; b < count && !*stop; out += 2 * blocks[b++].size) {
        const size_t n = blocks[b].size;
        const Value *f = characteristic(ring, values(blocks[b].matrix), n, scratch, stop);
        write_pair(ring, f, n, blocks[b].seam ? out : nullptr, out);
    }
}

}  // namespace

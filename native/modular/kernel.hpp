// What each vector variant offers. Arguments are flat arrays; a lane is one point and one modulus.
//
// The variants use no standard containers: the linker keeps one copy of each template, and it
// might be the one that was compiled for instructions this processor lacks.
#pragma once

#include <cstddef>
#include <cstdint>

using std::int32_t;
using std::int64_t;
using std::size_t;

constexpr size_t LANES = 8;

// One residue in each lane: a cache line, in whatever form the variant computes with.
struct alignas(64) Line {
    int64_t bits[LANES];
};

// A list of runs. A run is the header {rows, sources, own, shared} and then, for each row,
// {target, source...}. A row sets x[target] = m[own] * x[target] + m[shared] * sum(x[source]),
// where m are the multipliers. Within a run no row reads another's target.
struct Program {
    const int32_t *begin, *end;
};
constexpr int32_t NONE = -1;  // as `own`: the old value does not count
constexpr int32_t ONE = 0;    // m[ONE] is 1

// The vector that they multiply must hold nothing but 0, 1 and what they have made of those.
struct Multipliers {
    const Line *lines;
    size_t count;
};

// Another thread sets this to abandon the work. The results then mean nothing.
using Stop = const volatile std::uint8_t *;

// A square block of a matrix, stored by rows, whose trace of seam * matrix^power is wanted.
struct Block {
    size_t size;
    Line *matrix;
    Line *seam;  // null for the identity
    bool is_one_row;  // the seam is 0 but for its last row, as at an open end
};

// Rows of `elements` indices each. Class k is made of the rows from ends[k - 1] to ends[k].
struct Pairing {
    const int32_t *partners, *ends;
    size_t elements, classes;
};

// The first `terms` of Y^T B^k X, for a block B of `size` rows. Reading a of start vector b in term k
// is values[(a * terms + k) * starts + b].
struct Sequence {
    size_t size, readings, starts, terms;
    Line *values;
};
constexpr size_t MOST_STARTS = 6, MOST_BAND = 12;  // the second counts readings and starts together
constexpr int64_t POLYNOMIALS = -1;                // as a power: no trace, but what `polynomials` gives

// One sector's part of a vector: the sum over the group's elements from `begin` to `end`, with phases.
// It is one of the start vectors of a sequence.
struct Channel {
    const Sequence *sequence;
    size_t first_start, begin, end;
    const Line *phases;
};

// For element g, reading a is the sum of weights[a][k] * x[places[a][g][k]] over the `orbits` k.
struct Readings {
    size_t count, elements, orbits;
    const int32_t *places;
    const Line *weights;
    const Channel *channels;
    size_t channel_count;
};

struct Kernel {
    // Between integers in [0, modulus) and lines; `stride` separates the integers of two lines.
    void (*load)(const int64_t *moduli, const int64_t *values, size_t stride, Line *x, size_t count);
    void (*store)(const int64_t *moduli, const Line *x, int64_t *values, size_t stride, size_t count);
    void (*run)(const int64_t *moduli, Program program, int64_t times, Multipliers multipliers,
                Line *x, Stop stop);
    // For each term {target, source, factor}: sums[target] += factors[factor] * x[source].
    void (*accumulate)(const int64_t *moduli, const int32_t *terms, size_t count,
                       const Line *factors, const Line *x, Line *sums);
    // The operations of common/circuit.hpp, four numbers each.
    void (*run_circuit)(const int64_t *moduli, const std::uint32_t *words, const int64_t *operations, size_t count,
                        const Line *factors, Line *x, Stop stop);
    // For each class k, with o over the orbits, g over the elements and r over the class's rows:
    // sums[k] += scale * sum(orbit_sizes[o] * first_half[o][g] * second_half[o][partners[r][g]]).
    // One half is the column, read at the places, and the other is `waiting`.
    void (*pair)(const int64_t *moduli, const Pairing &pairing, const Line *column, const int32_t *places, bool is_first,
                 const Line *waiting, const Line *orbit_sizes, size_t orbits, const Line *scale, Line *sums);
    // The sum of sums[k] * (polynomial k at `point`). Each has `length` small coefficients, constant first.
    void (*weigh)(const int64_t *moduli, const int64_t *polynomials, size_t count, size_t length,
                  const Line *point, const Line *sums, Line *total);
    // c = a * b + c on `count` integers, each with its own modulus.
    void (*multiply_add)(const int64_t *moduli, const int64_t *a, const int64_t *b, int64_t *c, size_t count);
    void (*power)(const int64_t *moduli, const int64_t *exponents, Line *x);
    // Modulo primes or their squares. Destroys the matrices. `scratch` holds `trace_scratch` lines.
    void (*traces)(const int64_t *moduli, const Block *blocks, size_t count,
                   int64_t power, Line *scratch, Line *traces, Stop stop);
    // For each block B of size n, 2n lines: det(z - B) without its z^n, and Tr(seam * adj(z - B)),
    // from the constant up. Destroys the matrices. `scratch` holds `polynomial_scratch` lines.
    void (*polynomials)(const int64_t *primes, const Block *blocks, size_t count, Line *scratch,
                        Line *coefficients, Stop stop);
    // Fills in one term of every sequence from x. `scratch` holds a line for each reading and element.
    void (*read_term)(const int64_t *moduli, const Readings &readings, const Line *x, size_t term, size_t vector,
                      Line *scratch);
    // What `traces` or `polynomials` gives for the sequence's block, in the lanes whose rank is its size.
    // With a seam, `first_terms` are that many traces. `scratch` holds `recurrence_scratch` lines.
    void (*recurrence)(const int64_t *moduli, const Sequence &sequence, const Line *first_terms, int64_t power,
                       Line *scratch, Line *results, int64_t *ranks, Stop stop);
    // Values at the nodes to Newton's form, that to powers, and each back. `scratch` holds `count` lines.
    void (*by_differences)(const int64_t *primes, Line *x, size_t count, Stop stop);
    void (*to_newton)(const int64_t *primes, const Line *nodes, Line *x, size_t count, Line *scratch, Stop stop);
    void (*from_newton)(const int64_t *primes, const Line *nodes, Line *x, size_t count, Stop stop);
    void (*to_powers)(const int64_t *primes, const Line *nodes, Line *x, size_t count, Stop stop);
    void (*from_powers)(const int64_t *primes, const Line *nodes, Line *x, size_t count, Stop stop);
    // Passes on spins round the state `start`. `scratch` holds a line for each colour.
    void (*run_passes)(const int64_t *moduli, Program passes, int32_t colours, Multipliers multipliers,
                       Line *x, int32_t start, Line *scratch, Stop stop);
    void (*inner_product)(const int64_t *moduli, const Line *a, const Line *b, size_t count, Line *result);
    void (*eliminate_last)(const int64_t *primes, Line *matrix, size_t n, size_t count, Line *product,
                           Line *scratch, Stop stop);
    // Adds one piece to `sums`. `scratch` holds `subset_scratch` lines, and `counts` 2 << low numbers.
    void (*subset_sums)(const int64_t *moduli, const int32_t *adjacency, int n, int low, int32_t piece, const Line *y,
                        int32_t edges, Line *scratch, int32_t *counts, Line *sums, Stop stop);
    // The weight of the sets of edges that join the `terminals`, of which the last vertex is one. `y` has
    // the weight 1 + v of each pair of vertices. `scratch` holds 3 << (n − 1) lines.
    void (*joining_sum)(const int64_t *moduli, const Line *y, int n, std::uint32_t terminals, Line *scratch, Line *sum, Stop stop);
};

constexpr int MOST_SUBSET_VERTICES = 32;

constexpr size_t subset_scratch(size_t n, size_t low, size_t edges) { return edges + 1 + ((2 * (n - low) + 4) << low); }

constexpr size_t trace_scratch(size_t largest, size_t blocks) {
    return 2 * (largest + 2) * (largest + 2) + 3 * blocks;
}

// Enough powers of a block to reach the rest in as many giant steps.
constexpr size_t baby_steps(size_t rows) {
    size_t steps = 1;
    while (steps * steps < rows) ++steps;
    return steps;
}

constexpr size_t polynomial_scratch(size_t largest, size_t blocks) {
    return trace_scratch(largest, blocks) + baby_steps(largest) * largest * largest;
}

constexpr size_t terms_needed(size_t size, size_t readings, size_t starts) {
    return (size + readings - 1) / readings + (size + starts - 1) / starts;
}

// The last polynomials and their moments, the minors of the determinant, and a fraction.
constexpr size_t recurrence_scratch(const Sequence &sequence) {
    const size_t band = sequence.readings + sequence.starts, length = sequence.size + 3 * sequence.starts;
    return (band + 1) * (length + band) + (length << sequence.starts) + 4 * (sequence.size + 1);
}

namespace portable { extern const Kernel kernel; }
namespace avx2 { extern const Kernel kernel; }
namespace avx512 { extern const Kernel kernel; }

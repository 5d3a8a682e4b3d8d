// Passes over a vector of spin states, in any arithmetic. transfer/passes.py defines them.
// Time: about q + 1 products for every q states and pass. Memory: the vector.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace {
namespace spins {

using std::int32_t;
using std::size_t;
using std::uint32_t;

enum Kind : int32_t { WEIGH, FINISH, SPREAD, SWAP };
constexpr int32_t TIE = -1;

struct Bond {
    uint32_t stride;
    int32_t multiplier;
};

struct Pass {
    Kind kind;
    uint32_t span, stride;
    int32_t multiplier, bond_count;

    const Bond *bonds() const { return reinterpret_cast<const Bond *>(this + 1); }
    const Pass *next() const { return reinterpret_cast<const Pass *>(bonds() + bond_count); }
};

// Each colour gets y times its own value plus those of the others. Nothing is subtracted, so
// positive numbers keep their relative precision. Q is the number of colours, or 0 for any.
template <uint32_t Q, typename Ring, typename Value>
inline void finish(const Ring &ring, Value *__restrict x, uint32_t q, size_t stride, size_t run,
                   const Value y, Value *later) {
    for (Value *const end = x + run; x != end; ++x)
        if constexpr (Q == 2) {
            const Value a = x[0], b = x[stride];
            x[0] = ring.multiply_add(y, a, b);
            x[stride] = ring.multiply_add(y, b, a);
        } else if constexpr (Q == 3) {
            const Value a = x[0], b = x[stride], c = x[2 * stride];
            x[0] = ring.multiply_add(y, a, b + c);
            x[stride] = ring.multiply_add(y, b, a + c);
            x[2 * stride] = ring.multiply_add(y, c, a + b);
        } else {
            Value earlier = later[q - 1] = Value{};
            for (size_t c = q - 1; c; --c) later[c - 1] = ring.reduce(later[c] + x[c * stride]);
            for (size_t c = 0; c < q; ++c) {
                const Value own = x[c * stride];
                x[c * stride] = ring.multiply_add(y, own, earlier + later[c]);
                earlier = ring.reduce(earlier + own);
            }
        }
}

// The same after a bond that multiplies the colour at `bonded` by y too, with no product more.
template <uint32_t Q, typename Ring, typename Value>
inline void finish_bonded(const Ring ring, Value *__restrict x, size_t stride, size_t run, uint32_t bonded,
                          const Value y, const Value y_squared) {
    Value *const first = x + bonded * stride, *const second = x + (bonded + 1) % Q * stride;
    Value *const third = x + (bonded + 2) % Q * stride;
    for (size_t j = 0; j < run; ++j) {
        const Value a = first[j], b = second[j];
        if constexpr (Q == 2) {
            first[j] = ring.multiply_add(y_squared, a, b);
            second[j] = ring.multiply(y, a + b);
        } else {
            const Value c = third[j];
            first[j] = ring.multiply_add(y_squared, a, b + c);
            second[j] = ring.multiply_add(y, a + b, c);
            third[j] = ring.multiply_add(y, a + c, b);
        }
    }
}

// One pass on the blocks from `first` to `last`, and of each on the `width` columns from `column`.
// It goes in runs along which no bonded slot changes colour.
template <uint32_t Q, typename Ring, typename Value>
void apply(const Ring &ring, const Pass &pass, uint32_t colours, const Value *m, Value *x,
           uint32_t first, uint32_t last, uint32_t column, uint32_t width, Value *scratch) {
    const uint32_t q = Q ? Q : colours, stride = pass.stride;
    const Bond *const bonds = pass.bonds(), *bonds_end = bonds + pass.bond_count;
    uint32_t run = width;
    for (const Bond *bond = bonds; bond != bonds_end; ++bond)
        if (bond->stride && bond->stride < run) run = bond->stride;
    while (run * sizeof(Value) > 8192 && run >= q) run /= q;  // bonds leave it in the first cache
    const Bond *const fused = bonds_end - 1;
    const bool is_fused = Q && pass.kind == FINISH && pass.bond_count && fused->multiplier == pass.multiplier &&
                          fused->stride && fused->stride != stride;
    const Value y_squared = is_fused ? ring.multiply(m[pass.multiplier], m[pass.multiplier]) : Value{};
    bonds_end -= is_fused;
    for (uint32_t block = first; block < last; block += q * stride)
        for (uint32_t i = block + column; i < block + column + width; i += run) {
            for (const Bond *bond = bonds; bond != bonds_end; ++bond) {
                const uint32_t theirs = bond->stride ? i / bond->stride % q : 0;
                if (pass.kind == SWAP) {
                    for (uint32_t c = 0; c < theirs; ++c) {
                        Value *a = x + i + c * stride, *b = x + (i + theirs * stride - (theirs - c) * bond->stride);
                        for (uint32_t j = 0; j < run; ++j) {
                            const Value kept = a[j];
                            a[j] = b[j], b[j] = kept;
                        }
                    }
                } else if (bond->multiplier == TIE) {
                    for (uint32_t c = 0; c < q; ++c)
                        for (uint32_t j = 0; j < run && c != theirs; ++j) x[i + c * stride + j] = Value{};
                } else {
                    const Value y = m[bond->multiplier];
                    for (uint32_t c = theirs; c <= (bond->stride == stride ? q - 1 : theirs); ++c)
                        for (Value *at = x + i + c * stride, *end = at + run; at != end; ++at) *at = ring.multiply(y, *at);
                }
            }
            if (is_fused)
                finish_bonded<Q ? Q : 2>(ring, x + i, stride, run, i / fused->stride % q, m[pass.multiplier], y_squared);
            else if (pass.kind == FINISH)
                finish<Q>(ring, x + i, q, stride, run, m[pass.multiplier], scratch);
            if (pass.kind == SPREAD)
                for (uint32_t c = 1; c < q; ++c)
                    for (uint32_t j = 0; j < run; ++j) x[i + c * stride + j] = x[i + j];
        }
}

// A pass covers the `span` states round `start`. Neighbouring passes finish a tile while it is in the
// cache: a stretch of states if their strides are short, and else a few columns of each of its rows.
// shared(tiles, states in each, work) calls work(first, last, room for q values) on all the tiles.
template <typename Ring, typename Value, typename Shared>
void run(const Ring &ring, const int32_t *code, const int32_t *code_end, uint32_t q, const Value *m,
         Value *x, uint32_t start, Shared shared, const volatile std::uint8_t *stop) {
    uint32_t tile = 1, narrow = 1;
    while (q > 1 && size_t(tile) * q * sizeof(Value) <= 1 << 18) tile *= q;
    while (q > 1 && size_t(narrow) * q * sizeof(Value) <= 1 << 13) narrow *= q;
    const auto kernel = q == 2 ? apply<2, Ring, Value> : q == 3 ? apply<3, Ring, Value> : apply<0, Ring, Value>;
    const Pass *pass = reinterpret_cast<const Pass *>(code), *end = reinterpret_cast<const Pass *>(code_end);
    for (const Pass *after; pass != end && !*stop; pass = after) {
        const uint32_t span = pass->span, base = start - start % span;
        const bool is_short = pass->stride < tile;
        uint32_t least = pass->stride, most = least;
        for (after = pass->next(); after != end && pass->kind != SWAP; after = after->next()) {
            const uint32_t low = std::min(least, after->stride), high = std::max(most, after->stride);
            if (after->kind == SWAP || after->span != span) break;
            if (is_short ? high >= tile : low < tile || size_t(high / low) * q * narrow > tile) break;
            least = low, most = high;
        }
        if (pass->kind == SWAP || span <= tile) {
            shared(1, span, [&](size_t, size_t, Value *scratch) {
                for (const Pass *p = pass; p != after; p = p->next()) kernel(ring, *p, q, m, x, base, base + span, 0, p->stride, scratch);
            });
        } else if (is_short) {
            shared(span / tile, tile, [&](size_t first, size_t last, Value *scratch) {
                for (uint32_t at = base + first * tile; at < base + last * tile; at += tile)
                    for (const Pass *p = pass; p != after; p = p->next()) kernel(ring, *p, q, m, x, at, at + tile, 0, p->stride, scratch);
            });
        } else {
            const uint32_t across = least / narrow;
            shared(size_t(span / most / q) * across, size_t(most / least) * q * narrow, [&](size_t first, size_t last, Value *scratch) {
                for (size_t t = first; t < last; ++t) {
                    const uint32_t at = base + t / across * most * q;
                    for (const Pass *p = pass; p != after; p = p->next())
                        for (uint32_t column = t % across * narrow; column < p->stride; column += least)
                            kernel(ring, *p, q, m, x, at, at + most * q, column, narrow, scratch);
                }
            });
        }
    }
}

}  // namespace spins
}  // namespace

// The characteristic polynomial of a block B of size n, from the sequence Y^T B^k X of a few start
// vectors X and readings Y. Time: (readings + starts + 1) n^2 products, and no division but one.
//
// Number the vectors B^j x_b by t = j * starts + b, and the readings y_a^T B^i by u = i * readings + a.
// Their products make a block Hankel matrix H[u][t]. If its leading n x n part is invertible, the first
// n vectors are a basis. The next `starts` vectors are combinations of those, and the determinant of
// these relations is det(z - B).
//
// H is factored as in Lanczos's method. P_t is the combination of the vectors up to t that the first t
// readings take to 0, and the pivot is what reading t makes of it. B * P_(t - starts) already vanishes in
// all but the last readings + starts of those readings, so that many earlier P complete it to P_t.
#pragma once

#include "polynomials.hpp"

namespace {

class Relations {
    const Ring &ring;
    const Sequence &sequence;
    const size_t n, starts, band, stride;
    Value *const polynomials, *const moments;

    // The entries of P_t. Zeros stand before and after them, and only the last band + 1 are kept.
    Value *polynomial(size_t t) const { return polynomials + t % (band + 1) * stride + starts; }
    // What the readings t, t + 1, ... make of P_t. The first is the pivot.
    Value *moments_of(size_t t) const { return moments + t % (band + 1) * band; }
    const Value *hankel_row(size_t u) const {
        return values(sequence.values) + (u % sequence.readings * sequence.terms + u / sequence.readings) * starts;
    }

    void extend(size_t t) const {
        const size_t first = t > band ? t - band : 0, count = (t < n ? t : n) - first;
        Value unit[MOST_STARTS], residuals[MOST_BAND], factors[MOST_BAND + 1];
        const Value *terms[MOST_BAND + 1];
        for (size_t i = 0; t < starts && i <= t; ++i) unit[i] = constant(i == t);
        terms[count] = t < starts ? unit : polynomial(t - starts) - starts;
        for (size_t j = 0; j < count; ++j) {
            terms[j] = polynomial(first + j);
            residuals[j] = t < starts ? hankel_row(j)[t] : moments_of(t - starts)[first + j + band - t];
        }
        // Elimination without division: each pivot multiplies all that came before it.
        for (size_t j = 0; j < count; ++j) {
            const Value *column = moments_of(first + j);
            factors[j] = negative(residuals[j]);
            for (size_t i = j + 1; i < count; ++i)
                residuals[i] = ring.multiply_add(column[0], residuals[i], ring.multiply(factors[j], column[i - j]));
        }
        Value scale = constant(1);
        for (size_t j = count; j--; scale = ring.multiply(scale, moments_of(first + j)[0]))
            factors[j] = ring.multiply(factors[j], scale);
        factors[count] = scale;
        many_sums(Ring(ring), count + 1, [&](size_t j) { return factors[j]; }, [&](size_t j, size_t i) { return terms[j][i]; },
                  polynomial(t), 0, t + 1);
    }

    void find_moments(size_t t) const {
        const size_t count = t + band < n + sequence.readings ? band : n + sequence.readings - t;
        const Value *rows[MOST_BAND], *entries = polynomial(t);
        for (size_t j = 0; j < count; ++j) rows[j] = hankel_row(t + j);
        many_sums(Ring(ring), t + 1, [&](size_t i) { return entries[i]; }, [&](size_t i, size_t j) { return rows[j][i]; },
                  moments_of(t), 0, count);
    }

  public:
    Relations(const Ring &ring, const Sequence &sequence, Value *scratch)
        : ring(ring), sequence(sequence), n(sequence.size), starts(sequence.starts), band(sequence.readings + starts),
          stride(n + 3 * starts), polynomials(scratch), moments(scratch + (band + 1) * stride) {
        for (Value *entry = polynomials; entry != moments; ++entry) *entry = constant(0);
    }

    // In each lane, `ranks` is the number of pivots before the first that is no unit. The relations
    // hold where that is n. Returns whether there is such a lane.
    bool solve(const int64_t *moduli, int64_t *ranks, Stop stop) const {
        int64_t primes[LANES];
        for (size_t l = 0; l < LANES; ++l) primes[l] = prime_of(moduli[l]), ranks[l] = 0;
        for (size_t t = 0; t < n + starts; ++t) {
            extend(t);
            if (t >= n) continue;
            find_moments(t);
            bool goes_on = false;
            for (size_t l = 0; l < LANES; ++l) {
                const int64_t pivot = int64_t(lane(*moments_of(t), l));
                if (ranks[l] == int64_t(t) && (primes[l] == moduli[l] ? pivot : pivot % primes[l])) ++ranks[l], goes_on = true;
            }
            if (!goes_on || *stop) return false;
        }
        return true;
    }

    // det(z - B) from the constant up, by Laplace's expansion. Row b holds the coefficients of start
    // vector b in each relation, and the minors of the first rows are numbered by their sets of columns.
    const Value *determinant(const int64_t *moduli) const {
        const size_t terms = (n + starts - 1) / starts + 1, room = starts * terms;
        Value *const minors = moments + (band + 1) * band;
        minors[0] = constant(1);
        for (size_t columns = 1; !(columns >> starts); ++columns) {
            const size_t row = size_t(__builtin_popcountll(columns)) - 1, known = row * (terms - 1) + 1;
            for (size_t k = 0; k + 1 < known + terms; ++k) {
                const size_t low = k < known ? 0 : k - known + 1, end = k < terms ? k + 1 : terms;
                Value sum = constant(0);
                for (size_t j = 0; j < starts; ++j) {
                    if (!(columns >> j & 1)) continue;
                    const Value *entry = polynomial(n + j) + row, *minor = minors + (columns ^ size_t(1) << j) * room;
                    sum = dot(ring, minor + k + 1 - end, entry + (end - 1) * starts, -std::ptrdiff_t(starts), end - low) - sum;
                }
                minors[columns * room + k] = ring.reduce(sum);
            }
        }
        Value *const f = minors + ((size_t(1) << starts) - 1) * room;
        const Value scale = inverse(ring, moduli, f[n]);
        for (size_t k = 0; k <= n; ++k) f[k] = ring.multiply(f[k], scale);
        return f;
    }
};

void read_term(const int64_t *moduli, const Readings &readings, const Line *x, size_t term, size_t vector, Line *scratch) {
    const Ring ring(moduli);
    Value *const sums = values(scratch);
    const size_t orbits = readings.orbits, elements = readings.elements;
    for (size_t a = 0; a < readings.count; ++a) {
        const Value *weights = values(readings.weights) + a * orbits;
        const int32_t *places = readings.places + a * elements * orbits;
        many_sums(ring, orbits, [&](size_t k) { return weights[k]; }, [&](size_t k, size_t g) { return values(x)[places[g * orbits + k]]; },
                  sums + a * elements, 0, elements);
    }
    for (const Channel *channel = readings.channels; channel != readings.channels + readings.channel_count; ++channel) {
        const Sequence &sequence = *channel->sequence;
        if (term >= sequence.terms) continue;
        const Value *phases = values(channel->phases), *own = sums + channel->begin;
        Value found[MOST_BAND], *entry = values(sequence.values) + term * sequence.starts + channel->first_start + vector;
        many_sums(ring, channel->end - channel->begin, [&](size_t g) { return phases[g]; }, [&](size_t g, size_t a) { return own[a * elements + g]; },
                  found, 0, sequence.readings);
        for (size_t a = 0; a < sequence.readings; ++a) entry[a * sequence.terms * sequence.starts] = found[a];
    }
}

void recurrence(const int64_t *moduli, const Sequence &sequence, const Line *first_terms, int64_t power, Line *scratch,
                Line *results, int64_t *ranks, Stop stop) {
    const Ring ring(moduli);
    const size_t n = sequence.size;
    const Relations relations(ring, sequence, values(scratch));
    if (!relations.solve(moduli, ranks, stop)) return;
    if (!n) return void(*values(results) = constant(0));  // every eigenvalue is 0
    const Value *f = relations.determinant(moduli);
    if (power == POLYNOMIALS) return write_pair(ring, f, n, values(first_terms), values(results));
    Fraction fraction(ring, f, n, values(scratch) + recurrence_scratch(sequence) - 4 * (n + 1));
    *values(results) = first_terms ? fraction.term_after(values(first_terms), power) : fraction.power_sum(power);
}

}  // namespace

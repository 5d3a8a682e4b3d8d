// A program of transfer/program.py, or its transpose, applied in place to floating-point vectors.
//
// Entries and multipliers are power series in t, and an entry is cut after `terms` terms. One term
// is the plain product, three give two derivatives, and enough give polynomials.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "threads.hpp"

namespace floating {

using Size = std::ptrdiff_t;

// No terms stand for 0.
template <typename T>
struct Multiplier {
    const T *terms;
    Size count;
    bool is_one;

    T times(const T *x, Size k) const {
        if (is_one || !count) return count ? x[k] : T{};
        T sum = terms[0] * x[k];
        for (Size j = 1; j < count && j <= k; ++j) sum = sum + terms[j] * x[k - j];
        return sum;
    }
};

template <typename T>
struct Run {
    const std::int32_t *begin, *end;
    Size sources;
    Multiplier<T> own, shared;
};

template <typename T>
std::vector<Run<T>> runs_of(const std::int32_t *code, size_t size, const T *table, Size columns) {
    const auto multiplier = [&](Size index) {
        const T zero{}, *terms = table + std::max<Size>(index, 0) * columns;
        Size count = index < 0 ? 0 : columns;
        while (count && !std::memcmp(terms + count - 1, &zero, sizeof zero)) --count;
        return Multiplier<T>{terms, count, index == 0};
    };
    std::vector<Run<T>> runs;
    for (const std::int32_t *header = code; header < code + size; header = runs.back().end)
        runs.push_back({header + 4, header + 4 + Size(header[0]) * (header[1] + 1), header[1], multiplier(header[2]),
                        multiplier(header[3])});
    return runs;
}

// One term, with a number of sources that the compiler knows unless it is ANY.
constexpr Size ANY = -1;

template <Size Sources, typename T>
void plain(const Run<T> &run, T *x) {
    const Size sources = Sources == ANY ? run.sources : Sources;
    const T own = run.own.count ? run.own.terms[0] : T{}, shared = run.shared.count ? run.shared.terms[0] : T{};
    const bool keeps = run.own.count, adds = run.shared.is_one;
    for (const std::int32_t *row = run.begin, *end = run.end; row < end; row += sources + 1) {
        T sum = sources ? x[row[1]] : T{};
        for (Size s = 2; s <= sources; ++s) sum = sum + x[row[s]];
        if (sources && !adds) sum = shared * sum;
        x[row[0]] = !keeps ? sum : sources ? own * x[row[0]] + sum : own * x[row[0]];
    }
}

template <typename T>
void forward(const Run<T> run, T *x, Size terms) {
    if (terms == 1) switch (sizeof(T) > 24 ? ANY : run.sources) {
        case 0: return plain<0>(run, x);
        case 1: return plain<1>(run, x);
        case 2: return plain<2>(run, x);
        case 3: return plain<3>(run, x);
        default: return plain<ANY>(run, x);
        }
    std::vector<T> sums(terms);
    for (const std::int32_t *row = run.begin; row < run.end; row += run.sources + 1) {
        T *target = x + row[0] * terms;
        for (Size k = 0; k < terms; ++k) {
            T sum{};
            for (Size s = 1; s <= run.sources; ++s) sum = sum + x[row[s] * terms + k];
            sums[k] = sum;
        }
        for (Size k = terms; k--;) target[k] = run.own.times(target, k) + run.shared.times(sums.data(), k);
    }
}

template <typename T>
void backward(const Run<T> run, T *x, Size terms) {
    for (const std::int32_t *row = run.begin; row < run.end; row += run.sources + 1) {
        T *target = x + row[0] * terms;
        for (Size k = terms; k--;) {
            const T share = run.shared.times(target, k);
            target[k] = run.own.times(target, k);
            for (Size s = 1; s <= run.sources; ++s) x[row[s] * terms + k] = x[row[s] * terms + k] + share;
        }
    }
}

// The first of the rows whose target is at least `place`, if the targets rise.
inline const std::int32_t *row_from(const std::int32_t *begin, const std::int32_t *end, Size words, Size place) {
    for (Size rows = (end - begin) / words; rows;)
        if (const Size half = rows / 2; begin[half * words] < place) begin += (half + 1) * words, rows -= half + 1;
        else rows = half;
    return begin;
}

// Runs that may go in any order. They take turns on each stretch of the vector, while it is in the cache.
template <typename T>
void side_by_side(const Run<T> *runs, size_t count, T *x, Size length, Size terms, size_t threads) {
    const Size stretch = std::max<Size>(1, (1 << 16) / (terms * sizeof(T))), stretches = length / stretch + 1;
    const size_t bytes = (runs[count - 1].end - runs->begin) * terms * sizeof(T);
    in_parts(stretches, bytes / stretches, threads, [&](Size first, Size last) {
        std::vector<Run<T>> left(runs, runs + count);
        for (Run<T> &run : left) {
            const Size words = run.sources + 1, rows = (run.end - run.begin) / words;
            run.end = run.begin + rows * last / stretches * words, run.begin += rows * first / stretches * words;
        }
        for (Size place = stretch; count > 1 && place < length; place += stretch)
            for (Run<T> &run : left) {
                Run<T> some = run;
                run.begin = some.end = row_from(run.begin, run.end, run.sources + 1, place);
                if (some.begin != some.end) forward(some, x, terms);
            }
        for (const Run<T> &run : left) forward(run, x, terms);
    });
}

// `step_ends` says where in the code each step ends. Of one step, the runs with sources come first.
template <typename T>
void apply(const std::vector<Run<T>> &runs, const std::vector<const std::int32_t *> &step_ends, T *x, Size length,
           Size terms, bool transposed, size_t threads) {
    if (transposed) {
        for (auto run = runs.rbegin(); run != runs.rend(); ++run) backward(*run, x, terms);
        return;
    }
    for (size_t first = 0, last; first < runs.size(); first = last) {
        const auto step = std::lower_bound(step_ends.begin(), step_ends.end(), runs[first].end);
        const bool has_more = step != step_ends.end() && runs[first].sources && length * terms * sizeof(T) > 1 << 19;
        for (last = first + 1; has_more && last < runs.size() && runs[last].sources && runs[last].end <= *step;) ++last;
        if (last == first + 1 && threads == 1) forward(runs[first], x, terms);
        else side_by_side(&runs[first], last - first, x, length, terms, threads);
    }
}

}  // namespace floating

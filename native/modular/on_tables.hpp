// Work on tables of residues that needs no sweep.
#pragma once

#include "batches.hpp"

inline void power(const Kernel &kernel, Lanes moduli, Lanes exponents, Result values) {
    each_batch(kernel, moduli, nullptr, [&](const Batch &batch) {
        Line x;
        batch.load(values.data(), &x);
        kernel.power(batch.moduli, exponents.data() + batch.first, &x);
        batch.store(&x, values.data());
    });
}

inline void multiply_add(const Kernel &kernel, Lanes moduli, Lanes a, Lanes b, Result c) {
    kernel.multiply_add(moduli.data(), a.data(), b.data(), c.data(), lane_count(moduli));
}

inline void weighted_sum(const Kernel &kernel, IndexTable terms, LaneTable rows, LaneTable factors, LaneTable weights,
                         Lanes q, Lanes moduli, Result totals) {
    Lines x, f, sums;
    each_batch(kernel, moduli, nullptr, [&](const Batch &batch) {
        Line point, total;
        batch.load(rows, x);
        batch.load(factors, f);
        batch.load(q.data(), &point);
        sums.assign(weights.shape(0), Line{});
        kernel.accumulate(batch.moduli, terms.data(), terms.shape(0), f.data(), x.data(), sums.data());
        kernel.weigh(batch.moduli, weights.data(), weights.shape(0), weights.shape(1), &point, sums.data(), &total);
        batch.store(&total, totals.data());
    });
}

inline void eliminate(const Kernel &kernel, Array<int64_t, 3> matrix, size_t count, Lanes primes, Result product,
                      StopFlag stop) {
    const size_t n = matrix.shape(0);
    Lines a(n * n), scratch(n);
    each_batch(kernel, primes, stop.data(), [&](const Batch &batch) {
        Line pivots;
        for (size_t i = 0; i < n; ++i) batch.load(&matrix(i, 0, 0), &a[i * n], i + 1);
        batch.load(product.data(), &pivots);
        kernel.eliminate_last(batch.moduli, a.data(), n, count, &pivots, scratch.data(), stop.data());
        batch.store(&pivots, product.data());
        for (size_t i = 0; i < n - count; ++i) {
            batch.store(&a[i * n], &matrix(i, 0, 0), i + 1);
            kernel.store(batch.moduli, &a[i * n], &matrix(0, i, batch.first), n * batch.lanes, i);
        }
    });
}

inline void subset_sums(const Kernel &kernel, Array<const int32_t, 3> graphs, int low, Indices pieces, Lanes y,
                        Lanes moduli, Array<int64_t, 3> sums, StopFlag stop) {
    const int n = graphs.shape(1);
    if (n > MOST_SUBSET_VERTICES) throw std::invalid_argument("too many vertices");
    Lines scratch, totals;
    Code counts(size_t(2) << low);
    for (size_t g = 0; g < graphs.shape(0); ++g) {
        int32_t edges = 0;
        for (int a = 0; a < n; ++a)
            for (int b = 0; b <= a; ++b) edges += graphs(g, a, b);
        scratch.resize(subset_scratch(n, low, edges));
        each_batch(kernel, moduli, stop.data(), [&](const Batch &batch) {
            Line point;
            batch.load(y.data(), &point);
            totals.assign(n, Line{});
            for (size_t k = 0; k < pieces.size(); ++k)
                kernel.subset_sums(batch.moduli, &graphs(g, 0, 0), n, low, pieces(k), &point, edges, scratch.data(),
                                   counts.data(), totals.data(), stop.data());
            batch.store(totals.data(), &sums(g, 0, 0), n);
        });
    }
}

inline void joining_sums(const Kernel &kernel, Array<const int64_t, 3> y, std::uint32_t terminals, Lanes moduli, Result sums, StopFlag stop) {
    const int n = y.shape(0);
    if (n > MOST_SUBSET_VERTICES) throw std::invalid_argument("too many vertices");
    Lines weights(n * n), scratch(size_t(3) << (n - 1));
    each_batch(kernel, moduli, stop.data(), [&](const Batch &batch) {
        Line sum;
        batch.load(y.data(), weights.data(), weights.size());
        kernel.joining_sum(batch.moduli, weights.data(), n, terminals, scratch.data(), &sum, stop.data());
        batch.store(&sum, sums.data());
    });
}

inline void circuit_values(const Kernel &kernel, Array<const std::uint32_t, 1> words, Array<const int64_t, 2> operations, size_t length,
                           size_t answer, LaneTable inputs, Indices factor_places, LaneTable factors, Lanes moduli, Result values, StopFlag stop) {
    Lines x(length), table(factor_places(factor_places.size() - 1) + 1);
    each_batch(kernel, moduli, stop.data(), [&](const Batch &batch) {
        batch.load(inputs.data(), x.data(), inputs.shape(0));
        for (size_t k = 0; k < factor_places.size(); ++k) batch.load(&factors(k, 0), &table[factor_places(k)]);
        kernel.run_circuit(batch.moduli, words.data(), operations.data(), operations.shape(0), table.data(), x.data(), stop.data());
        batch.store(&x[answer], values.data());
    });
}

enum Conversion { TO_NEWTON, TO_POWERS, FROM_POWERS, FROM_NEWTON };

inline void interpolate(const Kernel &kernel, Results values, Indices points, Indices ends, LaneTable nodes,
                        int conversion, Lanes primes, StopFlag stop) {
    Lines x, t, scratch(nodes.shape(0));
    bool are_consecutive = true;
    for (size_t i = nodes.shape(1); i < nodes.size(); ++i)
        are_consecutive &= nodes.data()[i] == nodes.data()[i - nodes.shape(1)] + 1;
    each_batch(kernel, primes, stop.data(), [&](const Batch &batch) {
        batch.load(nodes, t);
        for (size_t line = 0, begin = 0; line < ends.size() && !stop(0); begin = ends(line++)) {
            const size_t count = ends(line) - begin;
            x.resize(count);
            for (size_t i = 0; i < count; ++i) batch.load(&values(points(begin + i), 0), &x[i]);
            if (conversion == TO_POWERS) kernel.to_powers(batch.moduli, t.data(), x.data(), count, stop.data());
            else if (conversion == FROM_POWERS) kernel.from_powers(batch.moduli, t.data(), x.data(), count, stop.data());
            else if (conversion == FROM_NEWTON) kernel.from_newton(batch.moduli, t.data(), x.data(), count, stop.data());
            else if (are_consecutive) kernel.by_differences(batch.moduli, x.data(), count, stop.data());
            else kernel.to_newton(batch.moduli, t.data(), x.data(), count, scratch.data(), stop.data());
            for (size_t i = 0; i < count; ++i) batch.store(&x[i], &values(points(begin + i), 0));
        }
    });
}

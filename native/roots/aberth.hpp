// One Gauss-Seidel sweep of Aberth's iteration on the secular equation 1 + sum w_j/(x - b_j) = 0.
// Its NumPy twin is numpy_sweep in analysis/zeros/secular.py. Time O(n) for each active point.
#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <limits>
#include <vector>

// FMA brings AVX with it. GCC 11 can dispatch on such a feature, but not on a level like x86-64-v3.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDE_VECTORS __attribute__((target_clones("fma", "default")))
#else
#define WIDE_VECTORS
#endif

namespace roots {

using Complex = std::complex<double>;

// Real and imaginary parts apart, so that loops over them vectorise.
struct Split {
  std::vector<double> re, im;

  Split(const Complex* values, std::size_t count) : re(count), im(count) {
    for (std::size_t j = 0; j < count; ++j) set(j, values[j]);
  }
  Complex operator[](std::size_t j) const { return {re[j], im[j]}; }
  void set(std::size_t j, Complex value) { re[j] = value.real(), im[j] = value.imag(); }
};

struct Sums {
  Complex first;   // of w/(x - b)
  Complex second;  // of w/(x - b)^2
  Complex pull;    // of 1/(x - b) - 1/(x - point)
  double size = 0;  // of |w/(x - b)|, within a factor of sqrt(2)
};

WIDE_VECTORS inline void add_terms(Sums& sums, Complex x, const Split& nodes, const Split& weights,
                                   const Split& points, std::size_t begin, std::size_t end) {
  const double xr = x.real(), xi = x.imag();
  const double *br = nodes.re.data(), *bi = nodes.im.data();
  const double *wr = weights.re.data(), *wi = weights.im.data();
  const double *zr = points.re.data(), *zi = points.im.data();
  double first_r = 0, first_i = 0, second_r = 0, second_i = 0, pull_r = 0, pull_i = 0, size = 0;
#pragma omp simd reduction(+ : first_r, first_i, second_r, second_i, pull_r, pull_i, size)
  for (std::size_t j = begin; j < end; ++j) {
    const double dr = xr - br[j], di = bi[j] - xi, d = 1 / (dr * dr + di * di);
    const double er = xr - zr[j], ei = zi[j] - xi, e = 1 / (er * er + ei * ei);
    const double pole_r = dr * d, pole_i = di * d;
    const double term_r = pole_r * wr[j] - pole_i * wi[j];
    const double term_i = pole_r * wi[j] + pole_i * wr[j];
    first_r += term_r;
    first_i += term_i;
    second_r += term_r * pole_r - term_i * pole_i;
    second_i += term_r * pole_i + term_i * pole_r;
    pull_r += pole_r - er * e;
    pull_i += pole_i - ei * e;
    size += std::fabs(term_r) + std::fabs(term_i);
  }
  sums.first += Complex(first_r, first_i);
  sums.second += Complex(second_r, second_i);
  sums.pull += Complex(pull_r, pull_i);
  sums.size += size;
}

// Steps each active point once. A point that cannot be improved stays, and becomes inactive.
inline void sweep(const Complex* node_data, const Complex* weight_data, Complex* point_data,
                  bool* active, std::size_t count) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const Split nodes(node_data, count), weights(weight_data, count);
  Split points(point_data, count);
  for (std::size_t i = 0; i < count; ++i) {
    if (!active[i]) continue;
    const Complex x = points[i], offset = x - nodes[i];
    Sums sums;
    add_terms(sums, x, nodes, weights, points, 0, i);
    add_terms(sums, x, nodes, weights, points, i + 1, count);
    // A point starts on its own node, so that pole is multiplied out.
    const Complex rest = 1.0 + sums.first;
    const Complex value = offset * rest + weights[i];
    const Complex step = value / (rest - offset * sums.second + value * sums.pull);
    const double noise = std::abs(offset) * (1 + sums.size) + std::abs(weights[i]);
    active[i] = std::abs(value) > 4 * epsilon * noise && std::isfinite(std::abs(step)) &&
                std::abs(step) > 2 * epsilon * std::abs(x);
    if (active[i]) points.set(i, point_data[i] = x - step);
  }
}

}  // namespace roots

// A program of transfer/program.py, or its transpose, applied in place to floating-point vectors.
//
// Each entry is a power series in t, cut after `terms` terms, and each multiplier is a + b·t.
// One term is the plain product, three give two derivatives, and enough give polynomials.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace floating {

// Unlike std::complex, this multiplies without a call that looks for infinities.
struct Complex {
  double re, im;
  Complex(double re = 0, double im = 0) : re(re), im(im) {}
  Complex operator+(Complex z) const { return {re + z.re, im + z.im}; }
  Complex operator*(Complex z) const { return {re * z.re - im * z.im, re * z.im + im * z.re}; }
  bool operator==(Complex z) const { return re == z.re && im == z.im; }
};

template <typename T>
struct Multiplier {
  T value, slope;
};

template <typename T>
struct Run {
  const std::int32_t *begin, *end;
  std::ptrdiff_t sources;
  Multiplier<T> own, shared;
};

// The runs that change something.
template <typename T>
std::vector<Run<T>> runs_of(const std::int32_t* code, std::size_t size, const Multiplier<T>* m) {
  std::vector<Run<T>> runs;
  for (const std::int32_t* header = code; header < code + size;) {
    const std::ptrdiff_t rows = header[0], sources = header[1];
    const Multiplier<T> own = header[2] < 0 ? Multiplier<T>{T(0), T(0)} : m[header[2]];
    const std::int32_t* end = header + 4 + rows * (sources + 1);
    if (sources || !(own.value == T(1) && own.slope == T(0)))
      runs.push_back({header + 4, end, sources, own, m[header[3]]});
    header = end;
  }
  return runs;
}

// With Series false the compiler knows that there is one term.
template <bool Series, typename T>
void forward(const Run<T> run, T* x, std::ptrdiff_t series_terms) {
  const std::ptrdiff_t terms = Series ? series_terms : 1;
  for (const std::int32_t* row = run.begin; row < run.end; row += run.sources + 1) {
    T carry(0);
    for (std::ptrdiff_t k = 0; k < terms; ++k) {
      T sum(0);
      for (std::ptrdiff_t s = 1; s <= run.sources; ++s) sum = sum + x[row[s] * terms + k];
      T& target = x[row[0] * terms + k];
      const T old = target, product = run.own.value * old + run.shared.value * sum;
      target = Series ? product + carry : product;
      carry = run.own.slope * old + run.shared.slope * sum;
    }
  }
}

template <bool Series, typename T>
void backward(const Run<T> run, T* x, std::ptrdiff_t series_terms) {
  const std::ptrdiff_t terms = Series ? series_terms : 1;
  for (const std::int32_t* row = run.begin; row < run.end; row += run.sources + 1) {
    T before(0);
    for (std::ptrdiff_t k = 0; k < terms; ++k) {
      T& target = x[row[0] * terms + k];
      T share = run.shared.value * target, kept = run.own.value * target;
      if (Series) share = share + run.shared.slope * before, kept = kept + run.own.slope * before;
      before = target;
      target = kept;
      for (std::ptrdiff_t s = 1; s <= run.sources; ++s)
        x[row[s] * terms + k] = x[row[s] * terms + k] + share;
    }
  }
}

template <bool Series, typename T>
void apply(const std::vector<Run<T>>& runs, T* x, std::ptrdiff_t terms, bool transposed) {
  if (transposed)
    for (auto run = runs.rbegin(); run != runs.rend(); ++run) backward<Series>(*run, x, terms);
  else
    for (const Run<T>& run : runs) forward<Series>(run, x, terms);
}

}  // namespace floating

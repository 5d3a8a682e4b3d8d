// The inner loop of spectra and thermodynamics. Its twin is analysis/spectra/kernel.py.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <complex>

#include "program.hpp"

namespace nb = nanobind;

namespace {

template <typename T, typename Shape>
using Array = nb::ndarray<T, Shape, nb::c_contig, nb::device::cpu>;

template <typename Stored, typename T>
void apply(Array<const std::int32_t, nb::ndim<1>> code,
           Array<const Stored, nb::shape<-1, 2>> multipliers, Array<Stored, nb::ndim<3>> vectors,
           bool transposed) {
  nb::gil_scoped_release released;
  const auto* table = reinterpret_cast<const floating::Multiplier<T>*>(multipliers.data());
  const auto runs = floating::runs_of(code.data(), code.size(), table);
  const std::size_t length = vectors.shape(1), terms = vectors.shape(2);
  for (std::size_t vector = 0; vector < vectors.shape(0); ++vector) {
    T* x = reinterpret_cast<T*>(vectors.data()) + vector * length * terms;
    if (terms == 1)
      floating::apply<false>(runs, x, 1, transposed);
    else
      floating::apply<true>(runs, x, terms, transposed);
  }
}

template <typename Stored, typename T>
void define(nb::module_& m) {
  m.def("apply", apply<Stored, T>, nb::arg("code"), nb::arg("multipliers").noconvert(),
        nb::arg("vectors").noconvert(), nb::arg("transposed"));
}

}  // namespace

NB_MODULE(_floating, m) {
  define<double, double>(m);
  define<std::complex<double>, floating::Complex>(m);
}

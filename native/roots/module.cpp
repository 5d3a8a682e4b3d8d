// The two inner loops of the search for zeros.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/tuple.h>

#include "aberth.hpp"
#include "horner.hpp"

namespace nb = nanobind;

namespace {

template <typename T>
using Vector = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

void sweep(Vector<const roots::Complex> nodes, Vector<const roots::Complex> weights,
           Vector<roots::Complex> points, Vector<bool> active) {
  const std::size_t count = nodes.size();
  if (weights.size() != count || points.size() != count || active.size() != count)
    throw nb::value_error("the arrays differ in length");
  nb::gil_scoped_release released;
  roots::sweep(nodes.data(), weights.data(), points.data(), active.data(), count);
}

class Horner {
 public:
  explicit Horner(nb::list coefficients) {
    for (nb::handle item : coefficients) {
      const auto [magnitude, negative] = nb::cast<std::tuple<nb::bytes, bool>>(item);
      coefficients_.emplace_back(magnitude.c_str(), magnitude.size(), negative);
    }
    if (coefficients_.empty()) throw nb::value_error("there are no coefficients");
  }

  auto value(std::int64_t a, std::int64_t b, std::int64_t scale, std::int64_t precision) const {
    const double size = std::hypot(double(a), double(b));
    if (size == 0 || size >= 0x1p55) throw nb::value_error("the point must have 1 to 55 bits");
    return roots::horner(coefficients_, a, b, scale, precision);
  }

 private:
  std::vector<roots::Coefficient> coefficients_;
};

}  // namespace

NB_MODULE(_roots, m) {
  m.def("sweep", sweep, nb::arg("nodes"), nb::arg("weights"), nb::arg("points").noconvert(),
        nb::arg("active").noconvert());
  nb::class_<Horner>(m, "Horner").def(nb::init<nb::list>()).def("value", &Horner::value);
}

// Horner's rule for long integer coefficients at a short complex point, in fixed point.
// A step costs four multiplications a limb, where general multiprecision costs their square.
// It guides the search only: proofs use FLINT, which is also its twin (analysis/zeros/evaluate.py).
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <cstring>
#include <tuple>
#include <vector>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "limbs are read straight from bytes");

namespace roots {

// Limbs of seven bytes can be loaded from any bit, and leave room for carries and signs.
constexpr std::int64_t limb_bits = 56, limb_base = std::int64_t{1} << limb_bits;

class Coefficient {
 public:
  // The magnitude is little-endian and has no zero byte on top.
  Coefficient(const char* magnitude, std::size_t size, bool negative)
      : bytes_(size + 2 * padding), bits_(8 * size), sign_(negative ? -1 : 1) {
    std::memcpy(bytes_.data() + padding, magnitude, size);
  }

  std::int64_t bits() const { return bits_; }

  // The signed limb that starts at this bit, which may lie outside the number.
  std::int64_t limb(std::int64_t bit) const {
    const std::int64_t place = std::clamp(bit, -limb_bits, bits_) + 8 * padding;
    std::uint64_t word;
    std::memcpy(&word, bytes_.data() + (place >> 3), sizeof word);
    return sign_ * static_cast<std::int64_t>((word >> (place & 7)) & (limb_base - 1));
  }

 private:
  static constexpr std::int64_t padding = 8;
  std::vector<char> bytes_;
  std::int64_t bits_, sign_;
};

// A Gaussian integer times 2^exponent. The top limb carries the sign.
class Accumulator {
 public:
  explicit Accumulator(std::int64_t exponent) : exponent_(exponent) {}

  // Multiplies by (a + ib) 2^scale, adds the coefficient, and drops a limb below 2^unit.
  void step(std::int64_t a, std::int64_t b, std::int64_t scale, const Coefficient& coefficient,
            double unit) {
    exponent_ += scale;
    const std::int64_t reach = coefficient.bits() ? (coefficient.bits() - exponent_) / limb_bits : 0;
    limbs_.resize(std::max<std::int64_t>(limbs_.size(), reach + 1) + 1);
    __int128 re = 0, im = 0;
    std::int64_t bit = exponent_;
    for (Limb& limb : limbs_) {
      re += __int128{limb.re} * a - __int128{limb.im} * b + coefficient.limb(bit);
      im += __int128{limb.re} * b + __int128{limb.im} * a;
      limb = {static_cast<std::int64_t>(re) & (limb_base - 1),
              static_cast<std::int64_t>(im) & (limb_base - 1)};
      re >>= limb_bits, im >>= limb_bits, bit += limb_bits;
    }
    limbs_.push_back({static_cast<std::int64_t>(re), static_cast<std::int64_t>(im)});
    if (exponent_ + limb_bits <= unit) limbs_.erase(limbs_.begin()), exponent_ += limb_bits;
    while (limbs_.size() > 1 && is_sign(limbs_.back().re) && is_sign(limbs_.back().im)) {
      const Limb signs = limbs_.back();
      limbs_.pop_back();
      limbs_.back().re += signs.re * limb_base, limbs_.back().im += signs.im * limb_base;
    }
  }

  // The value as a mantissa of size about 1, and an exponent of two.
  std::tuple<std::complex<double>, std::int64_t> rounded() const {
    const std::int64_t top = limbs_.size() - 1, low = std::max<std::int64_t>(top - 1, 0);
    __int128 re = 0, im = 0;
    for (std::int64_t j = top; j >= low; --j)
      re = re * limb_base + limbs_[j].re, im = im * limb_base + limbs_[j].im;
    const std::complex<double> head(static_cast<double>(re), static_cast<double>(im));
    int shift;
    std::frexp(std::abs(head), &shift);
    return {head * std::ldexp(1.0, -shift), exponent_ + low * limb_bits + shift};
  }

 private:
  struct Limb {
    std::int64_t re = 0, im = 0;
  };
  static bool is_sign(std::int64_t limb) { return limb == 0 || limb == -1; }

  std::vector<Limb> limbs_;
  std::int64_t exponent_;
};

// The value at (a + ib) 2^scale, for 0 < |a + ib| < 2^55, with an error of 2^-precision times the
// largest term. Returns its mantissa, its exponent, and how many of its bits are right.
inline std::tuple<std::complex<double>, std::int64_t, std::int64_t> horner(
    const std::vector<Coefficient>& coefficients, std::int64_t a, std::int64_t b,
    std::int64_t scale, std::int64_t precision) {
  const std::int64_t degree = coefficients.size() - 1;
  const double growth = std::log2(std::hypot(double(a), double(b))) + scale;
  double largest = coefficients[degree].bits() + degree * growth;
  for (std::int64_t k = 0; k < degree; ++k)
    if (coefficients[k].bits()) largest = std::max(largest, coefficients[k].bits() + k * growth);
  // What step k rounds away is then multiplied by the point k more times.
  const double error = largest - precision, unit = error - std::log2(4.0 * (degree + 1));
  Accumulator sum(static_cast<std::int64_t>(std::floor(unit - degree * growth)) - scale);
  for (std::int64_t k = degree; k >= 0; --k)
    sum.step(a, b, scale, coefficients[k], unit - k * growth);
  const auto [mantissa, exponent] = sum.rounded();
  return {mantissa, exponent, mantissa == 0.0 ? 0 : static_cast<std::int64_t>(exponent - 1 - error)};
}

}  // namespace roots

// The kinds of number beside double. Each is 0 when all its bytes are.
#pragma once

#include <cstdint>

namespace floating {

// Unlike std::complex, this multiplies without a call that looks for infinities.
struct Complex {
    double re, im;
    Complex operator+(Complex z) const { return {re + z.re, im + z.im}; }
    Complex operator*(Complex z) const { return {re * z.re - im * z.im, re * z.im + im * z.re}; }
};

// The integer in two's complement with these limbs, the least first, times 2^(64·exponent).
// The top limb is never a mere sign, so at least 64·(N − 1) bits count. Results are cut, not rounded.
template <int N>
struct Wide {
    using Limb = std::uint64_t;
    using Pair = unsigned __int128;
    Limb limbs[N];
    std::int64_t exponent;

    static Limb sign_of(Limb limb) { return Limb(std::int64_t(limb) >> 63); }
    bool is_zero() const { return !(limbs[N - 1] | limbs[N - 2]); }

    static Wide of(const Limb *limbs, int count, std::int64_t exponent) {
        while (count > 1 && limbs[count - 1] == sign_of(limbs[count - 2])) --count;
        Wide x;
        for (int i = 0; i < N; ++i) x.limbs[i] = i + count >= N ? limbs[i + count - N] : 0;
        x.exponent = exponent + count - N;
        return x;
    }

    Wide operator+(const Wide &other) const {
        if (is_zero()) return other;
        if (other.is_zero()) return *this;
        const Wide &a = exponent >= other.exponent ? *this : other, &b = &a == this ? other : *this;
        const std::int64_t shift = a.exponent - b.exponent;
        if (shift >= N) return a;
        const Limb beyond = sign_of(b.limbs[N - 1]);
        Limb sum[N + 1];
        Pair carry = 0;
        for (int i = 0; i < N; ++i, carry >>= 64)
            sum[i] = Limb(carry += Pair(a.limbs[i]) + (i + shift < N ? b.limbs[i + shift] : beyond));
        sum[N] = Limb(carry) + sign_of(a.limbs[N - 1]) + beyond;
        return of(sum, N + 1, a.exponent);
    }

    Wide operator*(const Wide &other) const {
        if (is_zero() || other.is_zero()) return {};
        Limb product[2 * N] = {};
        for (int i = 0; i < N; ++i) {
            Pair carry = 0;
            for (int j = 0; j < N; ++j, carry >>= 64)
                product[i + j] = Limb(carry += Pair(limbs[i]) * other.limbs[j] + product[i + j]);
            product[i + N] = Limb(carry);
        }
        // A negative factor was taken as 2^(64·N) too large.
        if (sign_of(limbs[N - 1])) subtract(product + N, other.limbs);
        if (sign_of(other.limbs[N - 1])) subtract(product + N, limbs);
        return of(product, 2 * N, exponent + other.exponent);
    }

    static void subtract(Limb *from, const Limb *limbs) {
        Pair carry = 1;
        for (int i = 0; i < N; ++i, carry >>= 64) from[i] = Limb(carry += Pair(from[i]) + ~limbs[i]);
    }
};

// mantissa · 2^exponent, where the mantissa is 0 or has its top bit set. It neither overflows nor
// underflows. Results are cut, so each is too small by less than one part in 2^62.
struct Positive {
    std::uint64_t mantissa;
    std::int64_t exponent;

    Positive operator+(const Positive &other) const {
        if (!mantissa || !other.mantissa) return mantissa ? *this : other;
        const std::int64_t difference = exponent - other.exponent, shift = difference < 0 ? -difference : difference;
        // A mask chooses the larger, since a branch would be mispredicted half of the time.
        const std::uint64_t swap = (mantissa ^ other.mantissa) & std::uint64_t(difference >> 63), large = mantissa ^ swap;
        const std::uint64_t sum = large + ((other.mantissa ^ swap) >> (shift & 63) & -std::uint64_t(shift < 64)), carry = sum < large;
        return {sum >> carry | std::uint64_t(1) << 63, exponent - (difference & difference >> 63) + std::int64_t(carry)};
    }
    Positive operator*(const Positive &other) const {
        const std::uint64_t high = std::uint64_t((unsigned __int128)mantissa * other.mantissa >> 64), shift = 1 - (high >> 63);
        return {high << shift, exponent + other.exponent + 64 - std::int64_t(shift)};
    }
};

// Modulo the prime 2^61 − 1.
struct Residue {
    static constexpr std::uint64_t PRIME = (std::uint64_t(1) << 61) - 1;
    std::uint64_t value;

    Residue operator+(Residue other) const { return {(value + other.value) % PRIME}; }
    Residue operator*(Residue other) const {
        const unsigned __int128 product = (unsigned __int128)value * other.value;
        return Residue{std::uint64_t(product >> 61)} + Residue{std::uint64_t(product) & PRIME};
    }
};

// A power series, cut after N terms.
template <int N, typename Number = double>
struct Series {
    Number terms[N];

    Series operator+(Series other) const {
        for (int k = 0; k < N; ++k) other.terms[k] = other.terms[k] + terms[k];
        return other;
    }
    Series operator*(const Series &other) const {
        Series product;
        for (int k = 0; k < N; ++k) {
            product.terms[k] = terms[0] * other.terms[k];
            for (int j = 1; j <= k; ++j) product.terms[k] = product.terms[k] + terms[j] * other.terms[k - j];
        }
        return product;
    }
};

// A positive weight, with the mean and the variance of the energy under it. A sum mixes two distributions,
// and a product adds two independent variables. No variance is ever a difference, so even a tiny one keeps
// its digits. The mean moves from that of the heavier part, so a whole number stays one until it matters.
struct Cumulants {
    double weight, mean, variance;

    Cumulants operator+(const Cumulants &other) const {
        const Cumulants *const both[2] = {this, &other};
        const bool is_lighter = weight < other.weight;
        const Cumulants &heavy = *both[is_lighter], &light = *both[!is_lighter];
        const double sum = weight + other.weight, share = light.weight / (sum + 0x1p-1022), distance = light.mean - heavy.mean;
        return {sum, heavy.mean + share * distance,
                share * light.variance + (1 - share) * (heavy.variance + share * distance * distance)};
    }
    Cumulants operator*(const Cumulants &other) const {
        return {weight * other.weight, mean + other.mean, variance + other.variance};
    }
};

struct Ring {
    template <typename T> T multiply(const T &a, const T &b) const { return a * b; }
    template <typename T> T multiply_add(const T &a, const T &b, const T &c) const { return a * b + c; }
    template <typename T> T reduce(const T &a) const { return a; }
};

}  // namespace floating

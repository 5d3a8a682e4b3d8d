// One instruction set's copy of the loops.
#include "elimination.hpp"
#include "interpolation.hpp"
#include "pairing.hpp"
#include "polynomials.hpp"
#include "program.hpp"
#include "recurrence.hpp"
#include "spin_passes.hpp"
#include "subsets.hpp"
#include "traces.hpp"

namespace VARIANT {
const Kernel kernel = {load, store, run, accumulate, run_circuit, pair, weigh, multiply_add, power,
                       traces, polynomials, read_term, recurrence, by_differences, to_newton, from_newton,
                       to_powers, from_powers, run_passes, inner_product, eliminate_last, subset_sums, joining_sum};
}

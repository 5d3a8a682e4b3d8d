// The Python module. pottstm/modular/twin.py does the same in NumPy and says what each method computes.
#include <nanobind/nanobind.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "on_blocks.hpp"
#include "on_columns.hpp"
#include "on_sequences.hpp"
#include "on_spins.hpp"
#include "on_tables.hpp"

namespace nb = nanobind;

namespace {

std::vector<std::pair<std::string, const Kernel *>> supported() {
    std::vector<std::pair<std::string, const Kernel *>> kernels;
#ifdef HAS_AVX512
    if (__builtin_cpu_supports("avx512dq")) kernels.emplace_back("avx512", &avx512::kernel);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) kernels.emplace_back("avx2", &avx2::kernel);
#endif
    kernels.emplace_back("portable", &portable::kernel);
    return kernels;
}

const Kernel &named(const std::string &name) {
    for (auto &[known, kernel] : supported())
        if (known == name) return *kernel;
    throw std::invalid_argument("this processor lacks " + name);
}

}  // namespace

NB_MODULE(_modular, module) {
    const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
    module.def("variants", [] {
        std::vector<std::string> names;
        for (auto &[name, kernel] : supported()) names.push_back(name);
        return names;
    });
    nb::class_<Kernel>(module, "Variant")
        .def("__init__", [](Kernel *self, const std::string &name) { new (self) Kernel(named(name)); })
        .def("power", power, unlocked)
        .def("multiply_add", multiply_add, unlocked)
        .def("paired_halves", paired_halves, unlocked)
        .def("weighted_sum", weighted_sum, unlocked)
        .def("column_sums", column_sums, unlocked)
        .def("block_traces", block_traces, unlocked)
        .def("block_polynomials", block_polynomials, unlocked)
        .def("recurrences", recurrences, unlocked)
        .def("spin_sums", spin_sums, unlocked)
        .def("spin_halves", spin_halves, unlocked)
        .def("eliminate", eliminate, unlocked)
        .def("subset_sums", subset_sums, unlocked)
        .def("joining_sums", joining_sums, unlocked)
        .def("circuit_values", circuit_values, unlocked)
        .def("interpolate", interpolate, unlocked);
}

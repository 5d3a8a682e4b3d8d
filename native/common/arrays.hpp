// NumPy's arrays, as arguments and as results.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <vector>

template <typename T, size_t Dimensions>
using Array = nanobind::ndarray<T, nanobind::ndim<Dimensions>, nanobind::c_contig, nanobind::device::cpu>;

template <typename T>
nanobind::ndarray<nanobind::numpy, T, nanobind::ndim<1>> owned(std::vector<T> values) {
    auto *kept = new std::vector<T>(std::move(values));
    return {kept->data(), {kept->size()}, nanobind::capsule(kept, [](void *p) noexcept { delete static_cast<std::vector<T> *>(p); })};
}

// Counts work that runs without Python's lock, and now and then calls `report` with the total. Ctrl-C, or
// any exception from that call, ends the work.
class Reporter {
    static constexpr size_t INTERVAL = 1 << 21;
    const nanobind::callable &report;
    size_t total = 0, unreported = 0;

  public:
    explicit Reporter(const nanobind::callable &report) : report(report) {}

    bool operator()(size_t work) {
        total += work;
        if ((unreported += work + 1) < INTERVAL) return true;
        const nanobind::gil_scoped_acquire locked;
        if (PyErr_CheckSignals()) throw nanobind::python_error();
        report(total), unreported = 0;
        return true;
    }
};

// Vectors of lines. Long ones ask for large pages: the kernels read them in no regular order.
#pragma once

#include <cstdlib>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "kernel.hpp"

template <typename T>
struct OnLargePages {
    using value_type = T;
    static constexpr size_t PAGE = size_t(2) << 20;

    OnLargePages() = default;
    template <typename Other> OnLargePages(const OnLargePages<Other> &) {}
    bool operator==(const OnLargePages &) const { return true; }
    bool operator!=(const OnLargePages &) const { return false; }

    T *allocate(size_t count) {
        const size_t unit = count * sizeof(T) >= PAGE / 16 ? PAGE : alignof(T);
        const size_t bytes = (count * sizeof(T) + unit - 1) / unit * unit;
        void *memory = std::aligned_alloc(unit, bytes);
        if (!memory) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
        if (unit == PAGE) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
        return static_cast<T *>(memory);
    }
    // New lines are left unset, which saves a pass over the memory.
    template <typename Item> void construct(Item *) {}
    void deallocate(T *memory, size_t) { std::free(memory); }
};

using Lines = std::vector<Line, OnLargePages<Line>>;

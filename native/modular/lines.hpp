// Vectors of lines. Long ones ask for large pages: the kernels read them in no regular order.
#pragma once

#include <cstdlib>
#include <new>
#include <vector>

#include <sys/mman.h>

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
        void *memory = is_long(count) ? pages(rounded(count)) : std::aligned_alloc(alignof(T), count * sizeof(T));
        if (!memory) throw std::bad_alloc();
        return static_cast<T *>(memory);
    }
    // New lines are left unset, which saves a pass over the memory.
    template <typename Item> void construct(Item *) {}
    void deallocate(T *memory, size_t count) { is_long(count) ? void(munmap(memory, rounded(count))) : std::free(memory); }

  private:
    static bool is_long(size_t count) { return count * sizeof(T) >= PAGE / 16; }
    static size_t rounded(size_t count) { return (count * sizeof(T) + PAGE - 1) / PAGE * PAGE; }

    // Straight from the system: blocks with such an alignment leave holes in the heap that double its size.
    static void *pages(size_t bytes) {
        void *const mapped = mmap(nullptr, bytes + PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (mapped == MAP_FAILED) return nullptr;
        const size_t before = -reinterpret_cast<std::uintptr_t>(mapped) % PAGE;
        char *const memory = static_cast<char *>(mapped) + before;
        if (before) munmap(mapped, before);
        munmap(memory + bytes, PAGE - before);
#ifdef MADV_HUGEPAGE
        madvise(memory, bytes, MADV_HUGEPAGE);
#endif
        return memory;
    }
};

using Lines = std::vector<Line, OnLargePages<Line>>;

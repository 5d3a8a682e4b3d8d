// Independent work, shared among threads if there is enough of it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <thread>
#include <vector>

namespace floating {

// Calls work(first, last) on ranges that cover 0 to `count`. One unit touches `weight` bytes.
template <typename Work>
void in_parts(size_t count, size_t weight, size_t threads, Work work) {
    const size_t parts = std::max<size_t>(1, std::min({threads, count, count * weight >> 20}));
    std::vector<std::thread> others;
    for (size_t part = 1; part < parts; ++part) others.emplace_back(work, count * part / parts, count * (part + 1) / parts);
    work(0, count / parts);
    for (std::thread &other : others) other.join();
}

}  // namespace floating

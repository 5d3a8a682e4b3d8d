// A simple graph as sorted lists of neighbours, and a random generator that is the same everywhere.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace graphs {

using std::int32_t;
using std::int64_t;
using std::size_t;
using std::uint32_t;
using std::uint64_t;
using Order = std::vector<int32_t>;

// A vertex with more neighbours than this is in play for most of any order. Searches avoid its list.
constexpr size_t HUB = 96;

struct Adjacency {
    std::vector<std::vector<int32_t>> lists;

    // Loops and repeated edges are dropped.
    Adjacency(size_t vertices, const int32_t *ends, size_t edges) : lists(vertices) {
        for (; edges; --edges, ends += 2)
            if (ends[0] != ends[1]) lists.at(ends[0]).push_back(ends[1]), lists.at(ends[1]).push_back(ends[0]);
        for (auto &list : lists) {
            std::sort(list.begin(), list.end());
            list.erase(std::unique(list.begin(), list.end()), list.end());
        }
    }

    size_t size() const { return lists.size(); }
    const std::vector<int32_t> &operator[](size_t vertex) const { return lists[vertex]; }
};

// Steele, Lea and Flood's SplitMix64. The standard distributions differ between libraries.
struct Random {
    uint64_t state;

    uint64_t next() {
        uint64_t z = state += 0x9E3779B97F4A7C15;
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
        z = (z ^ z >> 27) * 0x94D049BB133111EB;
        return z ^ z >> 31;
    }
    size_t below(size_t count) { return next() % count; }
    double uniform() { return double(next() >> 11) * 0x1p-53; }
};

// The place of each vertex in the order.
inline Order turns_in(const Order &order) {
    Order turn(order.size());
    for (size_t k = 0; k < order.size(); ++k) turn.at(order[k]) = int32_t(k);
    return turn;
}

}  // namespace graphs

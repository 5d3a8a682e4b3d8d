// Partitions as rows of labels, and a table that finds them. transfer/clusters.py defines them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

namespace clusters {

using std::int32_t;
using std::size_t;
using std::uint64_t;
using std::uint8_t;

// N is a multiple of 16. The sites beyond the last are lone ones.
template <int N>
struct State {
    typedef uint8_t Labels __attribute__((vector_size(16)));
    Labels parts[N / 16];

    uint8_t &operator[](int site) { return reinterpret_cast<uint8_t *>(parts)[site]; }
    uint8_t operator[](int site) const { return reinterpret_cast<const uint8_t *>(parts)[site]; }
    bool operator==(const State &other) const { return !std::memcmp(parts, other.parts, N); }

    static State of(const uint8_t *labels, int sites, int level) {
        State state;
        for (int site = 0; site < N; ++site) state[site] = site < sites ? labels[site] : level + site;
        return state;
    }

    uint64_t hash() const {
        uint64_t words[N / 8], mixed = 0;
        std::memcpy(words, parts, N);
        for (uint64_t word : words) mixed = (mixed ^ mixed >> 29 ^ word) * 0x9E3779B97F4A7C15;
        return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93;
    }

    void replace(uint8_t label, uint8_t by) {
        for (Labels &part : parts) part ^= Labels(part == label) & uint8_t(label ^ by);
    }

    // The first site other than `site` in its block, or N.
    int partner(int site) const {
        const uint8_t label = (*this)[site];
        for (int first = 0; first < N; first += 16) {
            const Labels sites = Labels{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} + uint8_t(first);
            const Labels same = Labels(parts[first / 16] == label) & Labels(sites != uint8_t(site));
            uint64_t words[2];
            std::memcpy(words, &same, 16);
            if (words[0] | words[1])
                return first + (words[0] ? __builtin_ctzll(words[0]) : 64 + __builtin_ctzll(words[1])) / 8;
        }
        return N;
    }

    // Each of these two is false if the image is 0.
    bool join(int level, int i, int j) {
        const uint8_t low = std::min((*this)[i], (*this)[j]), high = std::max((*this)[i], (*this)[j]);
        replace(high, low);
        return high >= level || low == high;
    }

    bool detach(int level, int i) {
        const uint8_t label = (*this)[i];
        const int heir = partner(i);
        if (heir == N) return label >= level;
        replace(label, label < level ? label : level + heir);
        (*this)[i] = level + i;
        return true;
    }

    // Site k goes to images[k], and the mark c becomes marks[c].
    State permuted(int level, const int32_t *images, int count, const int32_t *marks) const {
        State moved = *this;
        uint8_t label[2 * N];
        for (int site = 0; site < count; ++site) moved[images[site]] = (*this)[site];
        for (int site = N; site--;) label[moved[site]] = level + site;
        for (int mark = 0; mark < level; ++mark) label[mark] = marks ? marks[mark] : mark;
        for (int site = 0; site < N; ++site) moved[site] = label[moved[site]];
        return moved;
    }
};

// Open addressing. An entry holds half of a hash, and one more than the index of a state.
class Table {
    std::vector<uint64_t> entries;

    size_t home(uint64_t hash) const { return (hash >> 32) * entries.size() >> 32; }

  public:
    void clear(size_t most) { entries.assign(most + most / 2 + 16, 0); }
    void prefetch(uint64_t hash) const { __builtin_prefetch(&entries[home(hash)]); }

    // The entry of the state, or else the empty one where it belongs.
    template <typename State>
    uint64_t &entry(const State &state, uint64_t hash, const State *states) {
        for (size_t at = home(hash);; at = at + 1 == entries.size() ? 0 : at + 1) {
            uint64_t &entry = entries[at];
            if (!entry || (!((entry ^ hash) >> 32) && states[index(entry)] == state)) return entry;
        }
    }

    void grow() {
        std::vector<uint64_t> old(2 * entries.size());
        old.swap(entries);
        for (uint64_t entry : old) {
            size_t at = home(entry);
            while (entry && entries[at]) at = at + 1 == entries.size() ? 0 : at + 1;
            if (entry) entries[at] = entry;
        }
    }

    bool is_crowded(size_t count) const { return 4 * count > 3 * entries.size(); }
    static uint64_t made(uint64_t hash, size_t index) { return (hash >> 32 << 32) | (index + 1); }
    static int32_t index(uint64_t entry) { return int32_t(entry) - 1; }
};

// Calls use(i, image, hash) for each i below `count` for which make(i, image) is true. A few images
// are made ahead, so that their entries are on the way from memory.
template <typename State, typename Make, typename Use>
void for_each_image(size_t count, const Table &table, Make make, Use use) {
    constexpr size_t AHEAD = 32;
    State images[AHEAD];
    uint64_t hashes[AHEAD];
    size_t owners[AHEAD];
    for (size_t i = 0; i < count;) {
        size_t made = 0;
        for (; i < count && made < AHEAD; ++i)
            if (make(i, images[made])) {
                table.prefetch(hashes[made] = images[made].hash());
                owners[made++] = i;
            }
        for (size_t k = 0; k < made; ++k) use(owners[k], images[k], hashes[k]);
    }
}

template <typename State>
void index_all(const std::vector<State> &states, Table &table) {
    table.clear(states.size());
    for_each_image<State>(
        states.size(), table, [&](size_t i, State &state) { return state = states[i], true; },
        [&](size_t i, const State &state, uint64_t hash) { table.entry(state, hash, states.data()) = Table::made(hash, i); });
}

}  // namespace clusters

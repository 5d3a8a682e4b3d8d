#include "prune.hpp"

#include <algorithm>
#include <memory>

namespace {

constexpr size_t HEADER = 4;

const int32_t *end_of(const int32_t *run) { return run + HEADER + size_t(run[0]) * size_t(run[1] + 1); }

// Left unset, so that only the pages that are written take memory.
std::unique_ptr<int32_t[]> room_for(Program program) {
    return std::unique_ptr<int32_t[]>(new int32_t[size_t(program.end - program.begin)]);
}

void write_header(int32_t *to, const int32_t *run, size_t rows) {
    std::copy_n(run, HEADER, to);
    to[0] = int32_t(rows);
}

}  // namespace

Code rows_reached(Program program, Flags &flags) {
    const auto room = room_for(program);
    std::uint8_t *const nonzero = flags.data();
    int32_t *out = room.get();
    for (const int32_t *run = program.begin; run != program.end; run = end_of(run)) {
        const size_t length = size_t(run[1]) + 1;
        const std::uint8_t keeps_old = run[2] != NONE;
        size_t rows = 0;
        for (const int32_t *row = run + HEADER, *end = end_of(run); row != end; row += length) {
            std::uint8_t fed = 0, old = nonzero[row[0]];
            for (size_t i = 1; i < length; ++i) fed |= nonzero[row[i]];
            nonzero[row[0]] = fed | (old & keeps_old);
            if (fed | old) std::copy_n(row, length, out + HEADER + rows++ * length);
        }
        if (rows) write_header(out, run, rows), out += HEADER + rows * length;
    }
    return Code(room.get(), out);
}

Code rows_needed(Program program, Flags &flags) {
    std::vector<const int32_t *> runs;
    for (const int32_t *run = program.begin; run != program.end; run = end_of(run)) runs.push_back(run);
    const auto room = room_for(program);
    std::uint8_t *const needed = flags.data();
    int32_t *const last = room.get() + (program.end - program.begin), *out = last;
    for (; !runs.empty(); runs.pop_back()) {
        const int32_t *run = runs.back();
        const size_t length = size_t(run[1]) + 1;
        const std::uint8_t keeps_old = run[2] != NONE;
        size_t rows = 0;
        for (const int32_t *row = end_of(run); row != run + HEADER;) {
            if (!needed[*(row -= length)]) continue;
            needed[row[0]] = keeps_old;
            for (size_t i = 1; i < length; ++i) needed[row[i]] = 1;
            std::copy_n(row, length, out -= length), ++rows;
        }
        if (rows) write_header(out -= HEADER, run, rows);
    }
    return Code(out, last);
}

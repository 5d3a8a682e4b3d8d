#include "prune.hpp"

namespace {

const int32_t *end_of(const int32_t *run) { return run + 4 + size_t(run[0]) * size_t(run[1] + 1); }

template <typename Keep>
void append_rows(Code &code, const int32_t *run, Keep keep) {
    const size_t header = code.size(), length = size_t(run[1]) + 1;
    code.insert(code.end(), run, run + 4);
    for (const int32_t *row = run + 4, *end = end_of(run); row != end; row += length)
        if (keep(row, length)) code.insert(code.end(), row, row + length);
    code[header] = int32_t((code.size() - header - 4) / length);
    if (code[header] == 0) code.resize(header);
}

}  // namespace

Code rows_reached(Program program, Flags &nonzero) {
    Code code;
    for (const int32_t *run = program.begin; run != program.end; run = end_of(run))
        append_rows(code, run, [&](const int32_t *row, size_t length) {
            std::uint8_t fed = 0, old = nonzero[row[0]];
            for (size_t i = 1; i < length; ++i) fed |= nonzero[row[i]];
            nonzero[row[0]] = fed | (run[2] == NONE ? 0 : old);
            return fed | old;
        });
    return code;
}

Code rows_needed(Program program, Flags &needed) {
    std::vector<const int32_t *> runs;
    for (const int32_t *run = program.begin; run != program.end; run = end_of(run)) runs.push_back(run);
    std::vector<Code> kept(runs.size());
    for (size_t r = runs.size(); r--;)
        append_rows(kept[r], runs[r], [&](const int32_t *row, size_t length) {
            if (!needed[row[0]]) return false;
            needed[row[0]] = runs[r][2] != NONE;
            for (size_t i = 1; i < length; ++i) needed[row[i]] = 1;
            return true;
        });
    Code code;
    for (const Code &run : kept) code.insert(code.end(), run.begin(), run.end());
    return code;
}

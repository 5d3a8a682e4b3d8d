// Dropping the rows of a program that cannot matter: a sweep starts from one state and ends in few.
#pragma once

#include <vector>

#include "kernel.hpp"

using Code = std::vector<int32_t>;
using Flags = std::vector<std::uint8_t>;

inline Program program_of(const Code &code) { return {code.data(), code.data() + code.size()}; }

// The rows that touch a nonzero state. `nonzero` holds before the program, and then after it.
Code rows_reached(Program program, Flags &nonzero);

// The rows that a needed state depends on. `needed` holds after the program, and then before it.
Code rows_needed(Program program, Flags &needed);

# The loops in variant.cpp are compiled once for each instruction set; module.cpp picks at run time.
nanobind_add_module(_modular NOMINSIZE module.cpp prune.cpp)

function(add_variant name)
  add_library(modular_${name} OBJECT variant.cpp)
  set_target_properties(modular_${name} PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  string(TOUPPER ${name} macro)
  target_compile_definitions(modular_${name} PRIVATE VARIANT=${name} USE_${macro})
  target_compile_definitions(_modular PRIVATE HAS_${macro})
  # The exact products depend on each rounding being where it is written.
  target_compile_options(modular_${name} PRIVATE -O3 -Wno-psabi -fno-fast-math -ffp-contract=off ${ARGN})
  target_link_libraries(_modular PRIVATE modular_${name})
endfunction()

add_variant(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  add_variant(avx2 -mavx2 -mfma)
  add_variant(avx512 -mavx512f -mavx512dq -mfma $<$<CXX_COMPILER_ID:GNU>:-fschedule-insns>)
endif()

install(TARGETS _modular DESTINATION pottstm)

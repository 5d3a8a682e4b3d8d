nanobind_add_module(_roots NOMINSIZE module.cpp)
target_compile_options(_roots PRIVATE -fopenmp-simd)
install(TARGETS _roots DESTINATION pottstm)

nanobind_add_module(_graphs NOMINSIZE module.cpp)
install(TARGETS _graphs DESTINATION pottstm)

nanobind_add_module(_floating NOMINSIZE module.cpp)
install(TARGETS _floating DESTINATION pottstm)

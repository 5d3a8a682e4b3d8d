nanobind_add_module(_pfaffians NOMINSIZE module.cpp)
install(TARGETS _pfaffians DESTINATION pottstm)

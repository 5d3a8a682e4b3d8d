nanobind_add_module(_clusters NOMINSIZE module.cpp)
install(TARGETS _clusters DESTINATION pottstm)

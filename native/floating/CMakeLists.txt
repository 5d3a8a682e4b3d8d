nanobind_add_module(_floating NOMINSIZE module.cpp)
find_package(Threads REQUIRED)
target_link_libraries(_floating PRIVATE Threads::Threads)
install(TARGETS _floating DESTINATION pottstm)

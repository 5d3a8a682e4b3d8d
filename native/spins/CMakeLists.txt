nanobind_add_module(_spins NOMINSIZE module.cpp)
find_package(Threads REQUIRED)
target_link_libraries(_spins PRIVATE Threads::Threads)
install(TARGETS _spins DESTINATION pottstm)

cmake_minimum_required(VERSION 3.20...3.31)
project(pottstm LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# Each folder of native/ is one extension module.
file(GLOB kernels CONFIGURE_DEPENDS native/*/CMakeLists.txt)
foreach(kernel IN LISTS kernels)
  cmake_path(GET kernel PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

# cmake -S c_examples -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.10)
project(leaftime_examples CXX)
find_package(leaftime 0.1 REQUIRED)
add_compile_options(-Wall -Wextra -Werror)

add_executable(wrapper wrapper.cpp)
target_link_libraries(wrapper PRIVATE leaftime::leaftime)

add_executable(wrapper_static wrapper.cpp)
target_link_libraries(wrapper_static PRIVATE leaftime::static)

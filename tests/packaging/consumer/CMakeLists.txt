cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(PROXLAG_GIT)
  include(FetchContent)
  FetchContent_Declare(proxlag GIT_REPOSITORY ${PROXLAG_GIT} GIT_TAG ${PROXLAG_COMMIT})
  FetchContent_MakeAvailable(proxlag)
else()
  find_package(proxlag 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_compile_options(consumer PRIVATE -march=native)
target_link_libraries(consumer PRIVATE proxlag::proxlag proxlag::files)

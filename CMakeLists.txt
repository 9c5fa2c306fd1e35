cmake_minimum_required(VERSION 3.21)
project(proxlag VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Augmented Lagrangian solver for nonconvex, nonsmooth optimisation")

option(PROXLAG_BUILD_FILES "Read YAML and .nl files (needs yaml-cpp and the AMPL solver library)" ON)
option(PROXLAG_BUILD_PROGRAM "Build the proxlag program" ${PROJECT_IS_TOP_LEVEL})
option(PROXLAG_BUILD_TESTS "Build the tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(PROXLAG_BUILD_BENCHMARKS "Offer the target `benchmarks`" ${PROJECT_IS_TOP_LEVEL})
option(PROXLAG_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
if(PROJECT_IS_TOP_LEVEL)
  # Vectorised loops are the part of -O3 that this code gains from; the rest only slows the build.
  string(REPLACE "-O3" "-O2 -ftree-vectorize" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
endif()
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(ProxlagTargets)

add_subdirectory(src)
if(PROXLAG_BUILD_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
if(PROXLAG_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()

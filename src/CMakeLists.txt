find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)

proxlag_sources(solver_sources core prox linalg alm model ${PROJECT_SOURCE_DIR}/inner_solvers)
list(FILTER solver_sources EXCLUDE REGEX "iteration_log.cpp$")
proxlag_library(proxlag proxlag solver.cpp acceptable_level.cpp lowering_solver.cpp problem_solver.cpp method.cpp
                multistart.cpp ${solver_sources})
target_compile_definitions(proxlag_static PRIVATE PROXLAG_VERSION="${PROJECT_VERSION}")
foreach(target proxlag proxlag_static)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${target} PUBLIC Eigen3::Eigen PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
endforeach()
# The shared library shares spdlog, and so its loggers, with the program that uses it. Our own programs
# carry their copy: loading shared libraries takes longer than solving a small problem.
find_package(fmt REQUIRED)
add_library(proxlag_log OBJECT alm/iteration_log.cpp)
proxlag_configure(proxlag_log)
target_link_libraries(proxlag_log PRIVATE Eigen3::Eigen proxlag_static_spdlog)
target_include_directories(proxlag_log PRIVATE ${PROJECT_SOURCE_DIR}/include)
add_library(proxlag_static_spdlog INTERFACE)
target_include_directories(proxlag_static_spdlog SYSTEM INTERFACE
                           $<TARGET_PROPERTY:spdlog::spdlog,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(proxlag_static_spdlog INTERFACE SPDLOG_FMT_EXTERNAL)
target_link_libraries(proxlag_static_spdlog INTERFACE fmt::fmt-header-only)
target_sources(proxlag_static PRIVATE $<TARGET_OBJECTS:proxlag_log>)
target_sources(proxlag PRIVATE alm/iteration_log.cpp)
target_link_libraries(proxlag PRIVATE spdlog::spdlog)

if(NOT PROXLAG_BUILD_FILES)
  return()
endif()

find_package(yaml-cpp REQUIRED)
find_library(YAML_CPP_ARCHIVE NAMES libyaml-cpp.a yaml-cpp REQUIRED)
find_package(nlohmann_json REQUIRED)
proxlag_sources(io_sources io)
proxlag_library(proxlag_files files ${io_sources})
# Imported functions need one header of the AMPL library, whose macros would spill into the other sources.
find_package(ASL REQUIRED)
target_include_directories(proxlag_files_static SYSTEM PRIVATE ${ASL_INCLUDE_DIR})
set_source_files_properties(io/nl/function_library.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(proxlag_files PUBLIC proxlag PRIVATE yaml-cpp ${CMAKE_DL_LIBS})
# yaml-cpp's archive can go into a program, but not into a module.
target_link_libraries(proxlag_files_static PUBLIC proxlag_static PRIVATE nlohmann_json::nlohmann_json
                      $<IF:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>,${YAML_CPP_ARCHIVE},yaml-cpp>)

if(NOT PROXLAG_BUILD_PROGRAM)
  return()
endif()

find_package(CLI11 REQUIRED)
proxlag_sources(program_sources cli compare)
list(FILTER program_sources EXCLUDE REGEX "/compare/ipopt/")
add_executable(proxlag_program ${program_sources})
proxlag_configure(proxlag_program)
set_target_properties(proxlag_program PROPERTIES OUTPUT_NAME proxlag)
target_compile_definitions(proxlag_program PRIVATE PROXLAG_IPOPT_MODULE="../lib/proxlag/ipopt.so")
target_link_libraries(proxlag_program PRIVATE proxlag_files_static CLI11::CLI11 proxlag_static_spdlog ${CMAKE_DL_LIBS})
target_link_options(proxlag_program PRIVATE -static-libstdc++ -static-libgcc)
proxlag_precompile(proxlag_program <spdlog/fmt/fmt.h>)

find_package(PkgConfig)
if(PkgConfig_FOUND)
  pkg_check_modules(Ipopt IMPORTED_TARGET ipopt)
endif()
if(Ipopt_FOUND)
  add_library(proxlag_ipopt MODULE compare/ipopt/ipopt_module.cpp)
  proxlag_configure(proxlag_ipopt)
  set_target_properties(proxlag_ipopt PROPERTIES PREFIX "" OUTPUT_NAME ipopt
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/proxlag)
  target_link_libraries(proxlag_ipopt PRIVATE proxlag_static PkgConfig::Ipopt)
  add_dependencies(proxlag_program proxlag_ipopt)
endif()

# Settings that all of the project's own targets share.

# proxlag_sources(OUT FOLDER...): every .cpp file below the folders.
function(proxlag_sources out)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${out} ${sources} PARENT_SCOPE)
endfunction()

function(proxlag_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -fno-math-errno -fno-trapping-math -fopenmp-simd
                         $<$<BOOL:${PROXLAG_WARNINGS_AS_ERRORS}>:-Werror>)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF
    POSITION_INDEPENDENT_CODE ON
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
    ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
endfunction()

# Parsing Eigen is most of the time that a source file takes to compile.
function(proxlag_precompile target)
  if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_UNITY_BUILD)
    target_precompile_headers(${target} PRIVATE <Eigen/SparseCore> <filesystem> <functional> <memory> <optional>
                              <random> ${ARGN})
  endif()
endfunction()

# One compilation, as NAME_static for the project's own programs and as the shared NAME for users.
function(proxlag_library name public_name)
  add_library(${name}_static STATIC ${ARGN})
  proxlag_configure(${name}_static)
  proxlag_precompile(${name}_static)

  add_library(${name} SHARED $<TARGET_OBJECTS:${name}_static>)
  add_library(proxlag::${public_name} ALIAS ${name})
  proxlag_configure(${name})
  set_target_properties(${name} PROPERTIES EXPORT_NAME ${public_name} VERSION ${PROJECT_VERSION}
                        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} INSTALL_RPATH $ORIGIN)
  target_link_options(${name} PRIVATE -Wl,--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map
                      -Wl,-Bsymbolic-functions)
endfunction()

# proxlag_soname(OUT LIBRARY): the name by which a shared library is loaded.
function(proxlag_soname out library)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${library} OUTPUT_VARIABLE headers COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX MATCH "SONAME +([^\n]+)" _ "${headers}")
  set(${out} "${CMAKE_MATCH_1}" PARENT_SCOPE)
endfunction()

# The AMPL solver library, as the target ASL::ASL. It is linked statically, so that its calls to end the
# process can be diverted (see tests/support/asl_guard.cpp).
find_path(ASL_INCLUDE_DIR asl.h PATH_SUFFIXES ampl-netlib-solvers asl)
find_library(ASL_LIBRARY NAMES libamplsolver.a libasl.a)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(ASL REQUIRED_VARS ASL_LIBRARY ASL_INCLUDE_DIR
                                  REASON_FAILURE_MESSAGE "On Debian, install libamplsolver-dev.")

if(ASL_FOUND AND NOT TARGET ASL::ASL)
  add_library(ASL::ASL STATIC IMPORTED)
  set_target_properties(ASL::ASL PROPERTIES
    IMPORTED_LOCATION ${ASL_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${ASL_INCLUDE_DIR}
    INTERFACE_LINK_LIBRARIES "${CMAKE_DL_LIBS};-Wl,--wrap=mainexit_ASL")
endif()

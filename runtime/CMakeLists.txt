# FLINT 2 has neither a CMake package nor a pkg-config file.
find_path(FLINT_INCLUDE_DIR flint/fmpz_mpoly.h REQUIRED)
find_library(FLINT_LIBRARY flint REQUIRED)
# FLINT 3 includes Arb.
if(NOT EXISTS ${FLINT_INCLUDE_DIR}/flint/arb.h)
  find_library(ARB_LIBRARY NAMES flint-arb arb REQUIRED)
endif()
find_library(GMP_LIBRARY gmp REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GINAC REQUIRED ginac>=1.8)
pkg_check_modules(SODIUM REQUIRED libsodium)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
# A fused multiplication would change the roundings that these sums recover.
set_source_files_properties(markov/squaring.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
add_library(mkc_runtime STATIC ${sources})
mkc_build_in_batches(mkc_runtime)
target_include_directories(mkc_runtime SYSTEM PRIVATE ${FLINT_INCLUDE_DIR} ${GINAC_INCLUDE_DIRS} ${SODIUM_INCLUDE_DIRS})
target_link_libraries(mkc_runtime PRIVATE Eigen3::Eigen)
mkc_link_quickly(mkc_runtime ${GINAC_LINK_LIBRARIES})
mkc_link_quickly(mkc_runtime ${SODIUM_LINK_LIBRARIES})
target_link_libraries(mkc_runtime PUBLIC mkc_options fmt::fmt PRIVATE ${ARB_LIBRARY} ${FLINT_LIBRARY} ${MPFR_LIBRARY} ${GMP_LIBRARY} Threads::Threads)

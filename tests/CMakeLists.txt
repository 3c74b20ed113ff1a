find_package(GTest QUIET)
if(NOT GTest_FOUND)
  message(STATUS "No tests: GoogleTest is missing")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(mkc_unit_tests EXCLUDE_FROM_ALL ${sources})
target_link_libraries(mkc_unit_tests PRIVATE mkc_runtime GTest::gtest_main)
# The tests only call optimised code, and build three times as fast like this.
target_compile_options(mkc_unit_tests PRIVATE -O0)

find_package(GTest QUIET)
find_package(rapidcheck QUIET)
find_package(Python3 3.9 QUIET COMPONENTS Interpreter)

# Any version of LLVM will do. Debian keeps its tools off the PATH.
file(GLOB llvm_prefixes /usr/lib/llvm-* /usr/lib64/llvm* /usr/local/opt/llvm /opt/homebrew/opt/llvm)
find_program(FILECHECK FileCheck HINTS ${llvm_prefixes} PATH_SUFFIXES bin)
if(FILECHECK)
  get_filename_component(llvm_tools ${FILECHECK} REALPATH)
  get_filename_component(llvm_tools ${llvm_tools} DIRECTORY)
  find_program(LIT NAMES lit.py lit HINTS ${llvm_tools}/../build/utils/lit ${llvm_tools})
endif()

if(NOT GTest_FOUND OR NOT rapidcheck_FOUND OR NOT Python3_FOUND OR NOT LIT)
  message(STATUS "No tests: they need GoogleTest, RapidCheck, Python 3, and LLVM's lit and FileCheck")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(mkc_unit_tests ${sources})
set_target_properties(mkc_unit_tests PROPERTIES UNITY_BUILD ${MKC_HAS_BATCHES} UNITY_BUILD_BATCH_SIZE 6)
target_link_libraries(mkc_unit_tests PRIVATE mkc_compiler GTest::gtest_main rapidcheck)
# The tests only call optimised code, and build three times as fast like this.
target_compile_options(mkc_unit_tests PRIVATE -O0)

configure_file(run-tests.in ${PROJECT_BINARY_DIR}/run-tests @ONLY
               FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
add_test(NAME all COMMAND ${PROJECT_BINARY_DIR}/run-tests)

# These link only under Clang, with the flags that tests/fuzz/run passes.
foreach(name source prism matrix ir framing)
  add_executable(${name}_fuzzer EXCLUDE_FROM_ALL fuzz/${name}_fuzzer.cpp)
  target_link_libraries(${name}_fuzzer PRIVATE mkc_lsp)
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
endforeach()
target_link_libraries(matrix_fuzzer PRIVATE ${ZIP_LINK_LIBRARIES})

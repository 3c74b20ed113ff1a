cmake_minimum_required(VERSION 3.22)
project(mkc VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A compiler from Markov chains to their stationary distributions")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
# A static library need not wait for those that it links.
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)
# A client may link the library into a shared one.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# A fused multiply and add would round differently on the machines that have one.
add_compile_options(-ffp-contract=off)
if(NOT APPLE)
  add_compile_options(-fno-semantic-interposition)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
# -O3 builds more slowly and runs no faster.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

option(MKC_TESTS "Define the tests, where their tools are installed" ${PROJECT_IS_TOP_LEVEL})
option(MKC_WERROR "Treat warnings as errors" $ENV{MKC_WERROR})

add_library(mkc_options INTERFACE)
target_include_directories(mkc_options INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_options(mkc_options INTERFACE -Wall -Wextra -Wno-missing-field-initializers
                                             $<$<BOOL:${MKC_WERROR}>:-Werror>)

find_package(fmt 9 REQUIRED)
find_package(Threads REQUIRED)

# Loading a shared C++ library costs a millisecond, which shows in a short run. So mkc's own programs link the
# archives beside these libraries, if all have one. A project that embeds mkc shares GiNaC with it, and does not.
function(mkc_link_quickly target)
  list(TRANSFORM ARGN REPLACE "\\.so$" ".a" OUTPUT_VARIABLE libraries)
  foreach(archive ${libraries})
    if(NOT PROJECT_IS_TOP_LEVEL OR NOT EXISTS ${archive})
      set(libraries ${ARGN})
    endif()
  endforeach()
  target_link_libraries(${target} PRIVATE ${libraries})
endfunction()

# Most of a small file's build goes into its headers and their templates, so many sources are compiled as one batch.
# Names in the anonymous namespaces of a batch must differ.
set(MKC_BATCH layer CACHE STRING "What is compiled as one unit: a layer, a folder or a file")
set_property(CACHE MKC_BATCH PROPERTY STRINGS layer folder file)
string(COMPARE NOTEQUAL ${MKC_BATCH} file MKC_HAS_BATCHES)

# Each further argument is a layer, such as syntax+elaborate. A folder that none names is a batch of its own, and
# so are the sources beside the folders.
function(mkc_build_in_batches target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MKC_HAS_BATCHES} UNITY_BUILD_MODE GROUP)
  # GCC stops inlining once a large unit has grown by 40%, which would make the reader of matrices 20% slower.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=200>)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${source})
    set(batch ${target})
    if(path MATCHES "^([a-z_]+)/")
      set(batch ${CMAKE_MATCH_1})
    endif()
    foreach(layer ${ARGN})
      string(REPLACE + ";" folders ${layer})
      if(MKC_BATCH STREQUAL "layer" AND batch IN_LIST folders)
        string(REPLACE + _ batch ${layer})
      endif()
    endforeach()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${batch})
  endforeach()
endfunction()

add_subdirectory(grammar)
add_subdirectory(runtime)
add_subdirectory(compiler)
add_subdirectory(compiler/lsp)
target_link_libraries(mkc PRIVATE mkc_lsp)
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(python)
endif()
if(MKC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

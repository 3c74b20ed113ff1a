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

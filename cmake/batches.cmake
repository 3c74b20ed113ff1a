# Reading headers and instantiating templates is most of a small file's build. So the sources of a folder are
# compiled as one batch, and names in their anonymous namespaces must differ.
option(MKC_BATCHES "Compile the sources of a folder as one unit" ON)

# Makes a batch of each folder in the current one, with its subfolders, and one of the sources beside them.
function(mkc_build_in_batches target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MKC_BATCHES} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${source})
    set(batch ${target})
    if(path MATCHES "^([^/]+)/")
      set(batch ${CMAKE_MATCH_1})
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${batch})
  endforeach()
endfunction()

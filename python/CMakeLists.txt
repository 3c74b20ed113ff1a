# The extension keeps to Python's stable interface, so one build serves every version from 3.9.
find_package(Python3 3.9 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python3_Development.Module_FOUND)
  message(STATUS "No Python module: it needs Python's headers")
  return()
endif()

Python3_add_library(mkc_python MODULE binding.cpp)
set_target_properties(mkc_python PROPERTIES OUTPUT_NAME _core SUFFIX .abi3.so EXCLUDE_FROM_ALL ON)
target_link_libraries(mkc_python PRIVATE mkc_driver)
if(NOT APPLE)
  # Sage brings libraries of its own into the process, so the module shows none of its symbols.
  target_link_options(mkc_python PRIVATE LINKER:--exclude-libs,ALL)
endif()

# The module is plain Python around this program, so one build serves every version.
add_executable(mkc_python EXCLUDE_FROM_ALL worker.cpp)
set_target_properties(mkc_python PROPERTIES OUTPUT_NAME _worker RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(mkc_python PRIVATE mkc_driver)

find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS syntax/*.cpp program/*.cpp elaborate/*.cpp matrix/*.cpp prism/*.cpp
     chain/*.cpp passes/*.cpp analysis/*.cpp query/*.cpp compilation/*.cpp results/*.cpp commands/*.cpp emit/*.cpp)
add_library(mkc_compiler STATIC ${sources})
target_link_libraries(mkc_compiler PUBLIC mkc_runtime PRIVATE mkc_grammar nlohmann_json::nlohmann_json)

# The report carries its style and its script, and generated code its evaluator.
foreach(asset emit/html/report.css emit/html/report.js emit/code/evaluator.c emit/code/evaluator.py)
  get_filename_component(name ${asset} NAME)
  string(MAKE_C_IDENTIFIER ${name} name)
  file(READ ${asset} ${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${asset})
endforeach()
configure_file(emit/assets.h.in assets/assets.h @ONLY)
target_include_directories(mkc_compiler PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/assets)

file(GLOB sources CONFIGURE_DEPENDS driver/*.cpp)
add_executable(mkc ${sources})
target_link_libraries(mkc PRIVATE mkc_compiler CLI11::CLI11)
target_compile_definitions(mkc PRIVATE MKC_VERSION="${PROJECT_VERSION}")

include(library/library.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(package/package.cmake)
endif()

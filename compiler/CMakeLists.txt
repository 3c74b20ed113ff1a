find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS syntax/*.cpp model/*.cpp matrix/*.cpp passes/*.cpp analysis/*.cpp emit/*.cpp)
add_library(mkc_compiler STATIC ${sources})
target_link_libraries(mkc_compiler PUBLIC mkc_runtime PRIVATE mkc_grammar nlohmann_json::nlohmann_json)

# The report carries its style and its script.
file(READ emit/report.css report_style)
file(READ emit/report.js report_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS emit/report.css emit/report.js)
configure_file(emit/report_assets.h.in assets/report_assets.h @ONLY)
set_property(SOURCE emit/report.cpp PROPERTY INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR}/assets)

file(GLOB sources CONFIGURE_DEPENDS driver/*.cpp)
add_executable(mkc ${sources})
target_link_libraries(mkc PRIVATE mkc_compiler CLI11::CLI11)
target_compile_definitions(mkc PRIVATE MKC_VERSION="${PROJECT_VERSION}")

include(library/library.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(package/package.cmake)
endif()

find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
# Debian's CMake package for libzip asks for its programs too. The library is loaded on first use.
find_package(PkgConfig REQUIRED)
pkg_check_modules(ZIP REQUIRED libzip)
list(GET ZIP_LINK_LIBRARIES 0 zip_library)
file(REAL_PATH ${zip_library} zip_library)
pkg_check_modules(XML REQUIRED pugixml)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS syntax/*.cpp program/*.cpp elaborate/*.cpp matrix/*.cpp prism/*.cpp
     chain/*.cpp endless/*.cpp passes/*.cpp analysis/*.cpp query/*.cpp compilation/*.cpp results/*.cpp commands/*.cpp emit/*.cpp)
add_library(mkc_compiler STATIC ${sources})
mkc_build_in_batches(mkc_compiler syntax+elaborate+prism matrix+passes program+chain+endless
                     analysis+query+compilation+results commands+emit)
target_link_libraries(mkc_compiler PUBLIC mkc_runtime PRIVATE mkc_grammar nlohmann_json::nlohmann_json)
target_include_directories(mkc_compiler SYSTEM PRIVATE ${ZIP_INCLUDE_DIRS} ${XML_INCLUDE_DIRS})
target_compile_definitions(mkc_compiler PRIVATE MKC_ZIP_LIBRARY="${zip_library}")
target_link_libraries(mkc_compiler PRIVATE ${XML_LINK_LIBRARIES})

# The report carries its style and its script, and generated code its evaluator.
foreach(asset emit/html/report.css emit/html/numbers.js emit/html/charts.js emit/html/values.js emit/html/controls.js
        emit/html/report.js emit/html/closed_forms.js emit/code/evaluator.c emit/code/complex.c
        emit/code/closed_forms.c emit/code/evaluator.py emit/code/discs.py emit/code/closed_forms.py
        ../python/mkc/_root_sum.py)
  get_filename_component(name ${asset} NAME)
  string(MAKE_C_IDENTIFIER ${name} name)
  file(READ ${asset} ${name})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${asset})
endforeach()
configure_file(emit/assets.h.in assets/assets.h @ONLY)
target_include_directories(mkc_compiler PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/assets)

file(GLOB sources CONFIGURE_DEPENDS driver/*.cpp)
list(FILTER sources EXCLUDE REGEX "/(main|large_pages).cpp$")
add_library(mkc_driver STATIC ${sources})
mkc_build_in_batches(mkc_driver)
target_link_libraries(mkc_driver PUBLIC mkc_compiler PRIVATE CLI11::CLI11)
# Most of this is CLI11, which runs once.
target_compile_options(mkc_driver PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_definitions(mkc_driver PRIVATE MKC_VERSION="${PROJECT_VERSION}")
add_executable(mkc driver/main.cpp driver/large_pages.cpp)
target_link_libraries(mkc PRIVATE mkc_driver)

include(library/library.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(package/package.cmake)
endif()

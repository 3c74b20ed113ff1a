find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS syntax/*.cpp model/*.cpp passes/*.cpp analysis/*.cpp emit/*.cpp)
add_library(mkc_compiler STATIC ${sources})
target_link_libraries(mkc_compiler PUBLIC mkc_runtime PRIVATE mkc_grammar nlohmann_json::nlohmann_json)

file(GLOB sources CONFIGURE_DEPENDS driver/*.cpp)
add_executable(mkc ${sources})
target_link_libraries(mkc PRIVATE mkc_compiler CLI11::CLI11)
target_compile_definitions(mkc PRIVATE MKC_VERSION="${PROJECT_VERSION}")

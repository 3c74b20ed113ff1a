find_package(nlohmann_json 3 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(mkc_lsp STATIC ${sources})
mkc_build_in_batches(mkc_lsp)
target_link_libraries(mkc_lsp PUBLIC mkc_compiler PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(mkc_lsp PRIVATE MKC_VERSION="${PROJECT_VERSION}")
# The server's time goes into the libraries that it calls, and this builds much faster.
target_compile_options(mkc_lsp PRIVATE $<$<CONFIG:Release>:-O1>)
# Clang 14 defines no macro of its own for a sanitizer.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  target_compile_definitions(mkc_lsp PRIVATE MKC_SANITIZED)
endif()

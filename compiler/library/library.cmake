# The library mkc::mkc. One archive holds the whole compiler, so that none of its parts is installed.
find_package(PkgConfig REQUIRED)
pkg_check_modules(GINAC REQUIRED IMPORTED_TARGET ginac>=1.8)
pkg_check_modules(SUPPORT REQUIRED libsodium libutf8proc)

add_library(mkc_library STATIC library/mkc.cpp library/converter.cpp $<TARGET_OBJECTS:mkc_compiler>
                               $<TARGET_OBJECTS:mkc_runtime> $<TARGET_OBJECTS:mkc_grammar>)
add_library(mkc::mkc ALIAS mkc_library)
# It takes their objects, so unlike the other static libraries it must wait for them.
add_dependencies(mkc_library mkc_compiler mkc_runtime mkc_grammar)
set_target_properties(mkc_library PROPERTIES OUTPUT_NAME mkc EXPORT_NAME mkc)
target_compile_features(mkc_library INTERFACE cxx_std_17)
target_include_directories(mkc_library PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_LIST_DIR}/include>)
target_link_libraries(
  mkc_library PUBLIC PkgConfig::GINAC
  PRIVATE $<BUILD_INTERFACE:mkc_compiler> fmt::fmt Threads::Threads ${ANTLR4_LIBRARY} ${CALCIUM_LIBRARY} ${ARB_LIBRARY}
          ${FLINT_LIBRARY} ${MPFR_LIBRARY} ${GMP_LIBRARY} ${SUPPORT_LINK_LIBRARIES} ${XML_LINK_LIBRARIES} ${CMAKE_DL_LIBS})

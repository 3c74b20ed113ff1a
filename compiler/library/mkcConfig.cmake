include(CMakeFindDependencyMacro)
find_dependency(fmt 9)
find_dependency(Threads)
find_dependency(PkgConfig)
pkg_check_modules(GINAC REQUIRED QUIET IMPORTED_TARGET ginac>=1.8)

include(${CMAKE_CURRENT_LIST_DIR}/mkcTargets.cmake)

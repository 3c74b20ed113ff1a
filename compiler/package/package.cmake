# What `cmake --install` installs, and the .deb that `cpack` makes of it.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# Whoever has built the command can then install.
add_dependencies(mkc mkc_library)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/mkc)
write_basic_package_version_file(mkcConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS mkc)
install(TARGETS mkc_library EXPORT mkcTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT mkcTargets NAMESPACE mkc:: DESTINATION ${config_dir})
install(FILES library/mkcConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/mkcConfigVersion.cmake DESTINATION ${config_dir})
install(DIRECTORY library/include/ TYPE INCLUDE)
install(FILES package/mkc.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES package/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME mkc)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The mkc developers")
set(CPACK_PACKAGE_DESCRIPTION "mkc computes the stationary distribution and the mixing time of a finite Markov chain,\nas exact rational functions of its probabilities.")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# These are loaded on first use, so the scan of the program does not find them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libz3-4, libzip4 | libzip4t64 | libzip5")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS graphviz)
# What a client of the library links with.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libantlr4-runtime-dev, libcalcium-dev, libflint-dev, libflint-arb-dev, libfmt-dev, libginac-dev, libpugixml-dev, libsodium-dev, libutf8proc-dev, pkg-config")
include(CPack)

install(FILES completion.bash RENAME pausetrace DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE RENAME copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN CMakeLists.txt EXCLUDE)
install(DIRECTORY monitoring DESTINATION ${CMAKE_INSTALL_DATADIR}/pausetrace)

# The package always goes under /usr, whatever prefix the build has: the command finds its parts relative to itself.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGING_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The pausetrace authors")
set(CPACK_PACKAGE_DESCRIPTION "\
pausetrace records the GC pauses of a .NET process with LTTng, beside the
kernel's scheduler, and says where the time of each went: to collecting, to a
neighbour on the CPU, to a CPU quota, or to a thread that was slow to stop.
It includes a babeltrace2 plugin that reads perf.data.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "lttng-tools (>= 2.13)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "babeltrace2, linux-perf | linux-tools-generic")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS lttng-modules-dkms)

# For stage.cmake, which sees only variables that start with CPACK_.
pkg_get_variable(babeltrace_libdir babeltrace2 libdir)
set(CPACK_STOCK_PLUGIN_DIR ${babeltrace_libdir}/babeltrace2/plugins)
set(CPACK_OWN_PLUGIN_DIR ${CPACK_PACKAGING_INSTALL_PREFIX}/${PAUSETRACE_PLUGIN_DIR})
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_SOURCE_DIR}/stage.cmake)
include(CPack)

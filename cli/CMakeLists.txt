pkg_check_modules(LTTNG_CTL REQUIRED IMPORTED_TARGET GLOBAL lttng-ctl>=2.13)

# All but main(), so that unit tests can link it.
pausetrace_sources(sources)
list(FILTER sources EXCLUDE REGEX "/main\\.c$|/bpf/(absent|bpf|names|programs|scheduler\\.bpf)\\.c$")
add_library(pausetrace_cli STATIC ${sources})
target_link_libraries(pausetrace_cli
  PUBLIC pausetrace_components PkgConfig::ARCHIVE PkgConfig::JSON PkgConfig::LTTNG_CTL
  PRIVATE pausetrace_strict)
include(record/kernel/bpf/build.cmake)
file(RELATIVE_PATH libdir_from_bindir ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
target_compile_definitions(pausetrace_cli PRIVATE LIBDIR_FROM_BINDIR="${libdir_from_bindir}")

add_executable(pausetrace main.c)
target_link_libraries(pausetrace PRIVATE pausetrace_strict pausetrace_cli)
set_target_properties(pausetrace PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_BINDIR})
install(TARGETS pausetrace)

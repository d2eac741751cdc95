pkg_check_modules(TRACEEVENT REQUIRED IMPORTED_TARGET GLOBAL libtraceevent)
pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET GLOBAL libzstd)

pausetrace_sources(sources)
add_library(pausetrace_perf STATIC ${sources})
target_link_libraries(pausetrace_perf
  PUBLIC pausetrace_base PkgConfig::GLIB PkgConfig::ZSTD
  PRIVATE pausetrace_strict PkgConfig::TRACEEVENT)

pkg_check_modules(ARCHIVE REQUIRED IMPORTED_TARGET GLOBAL libarchive)

pausetrace_sources(sources)
add_library(pausetrace_nettrace STATIC ${sources})
target_link_libraries(pausetrace_nettrace
  PUBLIC pausetrace_base PkgConfig::GLIB
  PRIVATE pausetrace_strict PkgConfig::ARCHIVE)

pausetrace_sources(sources)
add_library(pausetrace_converters_base STATIC ${sources})
target_link_libraries(pausetrace_converters_base PUBLIC pausetrace_base PkgConfig::GLIB PRIVATE pausetrace_strict)

pausetrace_sources(sources)
add_library(pausetrace_analysis STATIC ${sources})
target_link_libraries(pausetrace_analysis PUBLIC pausetrace_packing PkgConfig::GLIB PRIVATE pausetrace_strict)

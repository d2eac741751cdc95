pausetrace_sources(sources)
add_library(pausetrace_output STATIC ${sources})
target_link_libraries(pausetrace_output PUBLIC pausetrace_analysis PkgConfig::JSON PRIVATE pausetrace_strict)

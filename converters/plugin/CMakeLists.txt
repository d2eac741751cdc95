# All but the registration is a library, from which the command takes the code that tells what a trace is.
pausetrace_sources(sources)
list(FILTER sources EXCLUDE REGEX "/plugin\\.c$")
add_library(pausetrace_components STATIC ${sources})
target_link_libraries(pausetrace_components
  PUBLIC pausetrace_output pausetrace_perf pausetrace_nettrace PkgConfig::BABELTRACE
  PRIVATE pausetrace_strict)

add_library(pausetrace_plugin MODULE plugin.c)
target_link_libraries(pausetrace_plugin PRIVATE pausetrace_strict pausetrace_components)
target_link_options(pausetrace_plugin PRIVATE -Wl,--no-undefined)
set_target_properties(pausetrace_plugin PROPERTIES
  PREFIX ""
  OUTPUT_NAME babeltrace-plugin-pausetrace
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${PAUSETRACE_PLUGIN_DIR})
install(TARGETS pausetrace_plugin LIBRARY DESTINATION ${PAUSETRACE_PLUGIN_DIR})

if(BABELTRACE_VERSION VERSION_GREATER_EQUAL 2.1)
  target_compile_definitions(pausetrace_components PUBLIC HAVE_BABELTRACE_MIP1)
endif()

pausetrace_sources(sources)
add_library(pausetrace_profiler MODULE ${sources})
target_link_libraries(pausetrace_profiler PRIVATE pausetrace_tp pausetrace_tp_common pausetrace_strict)

# The runtime unloads a detached profiler, which neither LTTng nor a GC thread still inside it would survive.
target_link_options(pausetrace_profiler PRIVATE
  LINKER:-z,nodelete LINKER:-z,now LINKER:--as-needed
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(pausetrace_profiler PROPERTIES
  OUTPUT_NAME pausetrace-profiler
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${PAUSETRACE_PROFILER_DIR}
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
install(TARGETS pausetrace_profiler LIBRARY DESTINATION ${PAUSETRACE_PROFILER_DIR})

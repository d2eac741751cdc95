add_executable(perf-forms perf-forms.c ../unit/support/perf_writer.c ../unit/support/perf_envelope.c)
target_link_libraries(perf-forms PRIVATE pausetrace_base PkgConfig::GLIB PkgConfig::ZSTD)
add_executable(nettrace-forms nettrace-forms.c ../unit/support/nettrace_writer.c)
target_link_libraries(nettrace-forms PRIVATE pausetrace_base PkgConfig::GLIB)
set_target_properties(perf-forms nettrace-forms PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

# Any build compiles the harnesses, so that they keep up with the code. Only that of scripts/fuzz links them.
add_library(fuzz_harnesses OBJECT nettrace.c packing.c perf.c)
target_link_libraries(fuzz_harnesses PRIVATE pausetrace_base PkgConfig::GLIB PkgConfig::BABELTRACE)

if(PAUSETRACE_FUZZ)
  add_executable(fuzz-perf perf.c ../unit/support/source_graph.c)
  target_link_libraries(fuzz-perf PRIVATE pausetrace_components -fsanitize=fuzzer)

  add_executable(fuzz-nettrace nettrace.c ../unit/support/source_graph.c)
  target_link_libraries(fuzz-nettrace PRIVATE pausetrace_cli -fsanitize=fuzzer)

  add_executable(fuzz-packing packing.c)
  target_link_libraries(fuzz-packing PRIVATE pausetrace_tp_common -fsanitize=fuzzer)
endif()

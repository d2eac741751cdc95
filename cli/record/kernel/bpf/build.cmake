# Adds the BPF tracer to pausetrace_cli, or if its tools are missing a stand-in that says so.
option(PAUSETRACE_BPF "Build the BPF tracer, if clang, bpftool and libbpf are there" ON)
set(here ${CMAKE_CURRENT_LIST_DIR})
set(bpf_architectures x86_64 x86 aarch64 arm64)
list(FIND bpf_architectures ${CMAKE_SYSTEM_PROCESSOR} found)

# It is compiled either way, so that it cannot rot.
add_library(pausetrace_bpf_absent OBJECT ${here}/absent.c)
target_link_libraries(pausetrace_bpf_absent PRIVATE pausetrace_strict PkgConfig::GLIB PkgConfig::LTTNG_CTL)

if(PAUSETRACE_BPF)
  pkg_check_modules(LIBBPF IMPORTED_TARGET GLOBAL libbpf>=1.0)
  find_program(BPF_CLANG clang)
  # Ubuntu's bpftool is a script that wants the running kernel's package, and any kernel's will do.
  file(GLOB bpftool_folders /usr/lib/linux-tools/*)
  find_program(BPFTOOL bpftool HINTS ${bpftool_folders} PATHS /usr/sbin)
  execute_process(COMMAND ${BPFTOOL} version RESULT_VARIABLE bpftool_failure OUTPUT_QUIET ERROR_QUIET)
endif()
if(NOT PAUSETRACE_BPF OR NOT LIBBPF_FOUND OR NOT BPF_CLANG OR bpftool_failure OR found LESS 0)
  message(STATUS "Building without --kernel bpf, which needs clang, bpftool and libbpf 1.0 or later")
  target_sources(pausetrace_cli PRIVATE $<TARGET_OBJECTS:pausetrace_bpf_absent>)
  return()
endif()

math(EXPR found "${found} + 1")
list(GET bpf_architectures ${found} bpf_architecture)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
add_custom_command(OUTPUT ${generated}/scheduler.skel.h
  COMMAND ${BPF_CLANG} -target bpf -mcpu=v3 -O2 -g -Wall $<$<BOOL:${PAUSETRACE_WERROR}>:-Werror>
          -D__TARGET_ARCH_${bpf_architecture} -I${PROJECT_SOURCE_DIR} ${LIBBPF_CFLAGS}
          -idirafter /usr/include/${CMAKE_LIBRARY_ARCHITECTURE} -fdebug-prefix-map=${PROJECT_SOURCE_DIR}=.
          -c ${here}/scheduler.bpf.c -o unlinked.o
  # Linking leaves out the DWARF.
  COMMAND ${BPFTOOL} gen object scheduler.o unlinked.o
  COMMAND ${BPFTOOL} gen skeleton scheduler.o name scheduler_bpf >scheduler.skel.h
  DEPENDS ${here}/scheduler.bpf.c ${here}/records.h ${here}/kernel_types.h ${PROJECT_SOURCE_DIR}/tp/suspend_signal.h
  WORKING_DIRECTORY ${generated} COMMAND_EXPAND_LISTS)
target_sources(pausetrace_cli PRIVATE ${here}/bpf.c ${here}/names.c ${here}/programs.c ${generated}/scheduler.skel.h)
target_include_directories(pausetrace_cli SYSTEM PRIVATE ${generated})
target_link_libraries(pausetrace_cli PUBLIC PkgConfig::LIBBPF)

pkg_check_modules(LTTNG_UST REQUIRED IMPORTED_TARGET GLOBAL lttng-ust>=2.13)

add_library(pausetrace_tp OBJECT providers.c)
target_link_libraries(pausetrace_tp PUBLIC pausetrace_base PkgConfig::LTTNG_UST)

# Needs no LTTng, so that readers can link it.
add_library(pausetrace_tp_common STATIC packing.c quota.c quota_message.c throttle_totals.c gc_records.c)
target_link_libraries(pausetrace_tp_common PUBLIC pausetrace_base PRIVATE pausetrace_strict)

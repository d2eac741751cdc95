/* How a process has set up its GC, so that advice names only a setting that would act. */
#ifndef PAUSETRACE_OUTPUT_WORDS_GC_SETTINGS_H
#define PAUSETRACE_OUTPUT_WORDS_GC_SETTINGS_H

#include "converters/analysis/model/report.h"

/*
 * The process's setting as the user wrote it, "DOTNET_GCgen0size=10000", for g_free(); or NULL if it is not
 * set. `variable` has no prefix, and `property` no "System.GC.". Unless `value` is NULL, it gets the number.
 */
char *gc_settings_find(const struct report_process *process, const char *variable, const char *property,
                       int64_t *value);

/* The heap's hard limit if one is set in bytes, else UNKNOWN. */
int64_t gc_settings_heap_limit(const struct report_process *process);

bool gc_settings_is_server(const struct report_process *process);

/* Whether Server GC may have tied each of its threads to one CPU. */
bool gc_settings_may_affinitize(const struct report_process *process);

#endif

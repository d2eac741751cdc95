/* A stall in words. The result holds other people's names unescaped; free it with g_free(). */
#ifndef PAUSETRACE_OUTPUT_STALLS_H
#define PAUSETRACE_OUTPUT_STALLS_H

#include "converters/analysis/model/report.h"

/* "811 ms: an allocation in Shop.Export.Run, on thread 4020, waited for a background GC, as ..." */
char *explain_stall(const struct stall *stall);

#endif

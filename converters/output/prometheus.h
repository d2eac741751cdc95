/* Running totals over pauses, as a text file for node_exporter's textfile collector. */
#ifndef PAUSETRACE_OUTPUT_PROMETHEUS_H
#define PAUSETRACE_OUTPUT_PROMETHEUS_H

#include "converters/analysis/model/report.h"

/* Series are labelled with the process's name. Past this many names, further ones share the label "other". */
#define PROMETHEUS_MAX_NAMES 32

struct prometheus;

/* `target` is a label of every series, so that the files of several recorders never hold the same one. */
struct prometheus *prometheus_create(const char *target);
void prometheus_destroy(struct prometheus *prometheus);

/* Gives a process its series, so that they are 0 before its first pause. */
void prometheus_add_process(struct prometheus *prometheus, const struct report_process *process);
void prometheus_add_pause(struct prometheus *prometheus, const struct report *report,
                          const struct pause *pause);
void prometheus_add_stall(struct prometheus *prometheus, const struct report *report,
                          const struct stall *stall);

/* Replaces the file in one step, readable by all. `lost_events` is the total so far. */
bool prometheus_write(const struct prometheus *prometheus, int64_t lost_events, const char *path,
                      GError **error);

#endif

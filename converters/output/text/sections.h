/* The sections of the text report. Each prints its own heading, or nothing if it has nothing to say. */
#ifndef PAUSETRACE_OUTPUT_TEXT_SECTIONS_H
#define PAUSETRACE_OUTPUT_TEXT_SECTIONS_H

#include "converters/analysis/model/summary.h"
#include "converters/output/text/terminal.h"

/* `verdicts` may be NULL. */
void section_parts(const struct terminal *terminal, const int64_t *parts_ns, const int64_t *verdicts);
void section_histogram(const struct terminal *terminal, const struct report *report);
void section_culprits(const struct terminal *terminal, const struct summary *summary);
void section_rankings(const struct terminal *terminal, const struct summary *summary);

/* The inside of the `gc` part. Each takes the arrays of a pause or of the summary; `counts` may be NULL. */
void section_phases(const struct terminal *terminal, const char *title, const int64_t *phases_ns);
void section_causes(const struct terminal *terminal, const int64_t *causes_ns, const int64_t *counts);
void section_whys(const struct terminal *terminal, const struct gc_totals *totals);
void section_stalls(const struct terminal *terminal, const struct report *report, int64_t count);

void section_survivors(const struct terminal *terminal, const GArray *survivors, int64_t samples);
void section_pinned(const struct terminal *terminal, const char *title, const GArray *pinned);
void section_sites(const struct terminal *terminal, const GArray *sites);
void section_stack(const struct terminal *terminal, const char *title, const GArray *stack);

void section_slowest(const struct terminal *terminal, const struct report *report, int64_t count);

/* Every pause of the report, which was narrowed to that GC, and then what its ranges tell. */
void section_gc(const struct terminal *terminal, const struct report *report, int64_t number);

void section_baseline(const struct terminal *terminal, const struct report *report,
                      const struct summary *summary, const struct report *baseline);

#endif

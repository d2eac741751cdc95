/* The writer of each format. A failed write shows in the stream's error flag, which the caller checks. */
#ifndef PAUSETRACE_OUTPUT_WRITERS_H
#define PAUSETRACE_OUTPUT_WRITERS_H

#include "converters/analysis/model/summary.h"
#include "converters/output/output.h"

/* All is borrowed. */
struct output_job {
    FILE *file;
    const struct report *report;
    const struct summary *summary;
    const struct output_options *options;
};

void write_text(const struct output_job *job);
void write_json(const struct output_job *job);
void write_csv(const struct output_job *job);
void write_html(const struct output_job *job);
void write_perfetto(const struct output_job *job);
void write_folded(const struct output_job *job);

/* Fails if the report has nothing to fold. */
bool check_folded(const struct output_job *job, GError **error);

void write_text_line(FILE *file, int final_fd, const struct report *report, const struct pause *pause);
void write_json_line(FILE *file, const struct report *report, const struct pause *pause);
void write_text_stall_line(FILE *file, int final_fd, const struct report_process *process,
                           const struct stall *stall);
void write_json_stall_line(FILE *file, const struct report_process *process, const struct stall *stall);

#endif

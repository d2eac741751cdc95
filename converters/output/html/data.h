/* The JSON that the page draws. script/data.js describes its shape. */
#ifndef PAUSETRACE_OUTPUT_HTML_DATA_H
#define PAUSETRACE_OUTPUT_HTML_DATA_H

#include "converters/output/json/stream.h"
#include "converters/output/writers.h"

void write_page_data(const struct output_job *job);

/* All that the page shows of one of the slowest pauses, as the next element of an array. */
void emit_page_detail(struct json_stream *json, const struct report *report, const struct pause *pause);

#endif

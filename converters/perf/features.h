/* The "features", a header's optional sections, that the reader has a use for. */
#ifndef PAUSETRACE_PERF_FEATURES_H
#define PAUSETRACE_PERF_FEATURES_H

#include "converters/perf/header.h"

bool perf_feature_is_wanted(uint64_t feature);

/* Takes what is whole in a feature, and ignores the rest. */
void perf_feature_read(struct perf_header *header, uint64_t feature, struct cursor data);

/* Reads the body of a record that gives an event its name. The ids must be sorted. */
void perf_feature_read_event_update(struct perf_header *header, struct cursor body);

#endif

/* Sorts the paused time of a run into topics, each of which can become a finding. */
#ifndef PAUSETRACE_OUTPUT_WORDS_FINDINGS_TOPICS_H
#define PAUSETRACE_OUTPUT_WORDS_FINDINGS_TOPICS_H

#include "converters/analysis/model/summary.h"

enum subject {
    SUBJECT_CAUSE,        /* The collecting of GCs that ran in the ordinary way. */
    SUBJECT_WHY,          /* The collecting of those that need not have run. */
    SUBJECT_SMALL_BUDGET, /* Short GCs that come too often. */
    SUBJECT_HEAP_LIMIT,   /* Full GCs of a heap that is near its hard limit. */
    SUBJECT_SUSPENSIONS,  /* Pauses with no collection. */
    SUBJECT_PART,         /* A part other than `gc`. */
};

/* Names with a weight each. The names are interned. */
struct ranking {
    GHashTable *weights; /* To owned int64_t; NULL while it is empty. */
    int64_t total;
};

struct topic_side {
    int64_t ns;
    const struct pause *worst;
    int64_t worst_ns;
};

struct topic {
    enum subject subject;
    int value; /* Its enum cause, why or part. */
    enum requester request;

    int64_t ns;
    int64_t pauses;
    int64_t gcs;
    int64_t full_gcs; /* Of generation 2. */
    int64_t causes_ns[CAUSE_COUNT];
    const struct pause *worst; /* Borrowed: the pause that has the most of its time. */
    int64_t worst_ns;
    struct topic_side sides[2]; /* Of a cause: its young GCs, and those of generation 2. */
    struct ranking callers;     /* By time. */
    struct ranking types;       /* By surviving bytes. */
    int64_t samples;            /* That the types are from. */
};

/* A list of struct topic, which frees their rankings with it. */
GArray *topics_list(const struct report *report);

void ranking_add(struct ranking *ranking, const char *name, int64_t weight);
void ranking_finish(struct ranking *ranking);

/* The heaviest name other than `except`, and its weight; NULL if there is none. */
const char *ranking_first(const struct ranking *ranking, const char *except, int64_t *weight);

/* The heap's hard limit if one is set in bytes, else UNKNOWN. */
int64_t topics_heap_limit(const struct report_process *process);

#endif

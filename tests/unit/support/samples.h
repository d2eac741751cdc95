/* Reports made by hand, for the tests of the writers. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_SAMPLES_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_SAMPLES_H

#include "converters/output/output.h"

#define SAMPLE_MS INT64_C(1000000)

/* Markup, a formula, terminal escapes, a line break, a change of direction, and wide and accented letters. */
#define SAMPLE_HOSTILE_NAME          \
    "=1+1;@x,\"</script><img src=x " \
    "onerror=alert(1)><!--{{data}}\\\033[31m\n\302\233\342\200\256é\342\200\254日本%s"

/* Its pid is 4013 plus its index. The address holds until the next is added. */
struct report_process *sample_process(struct report *report, const char *comm, const char *host);

/*
 * A pause of the last process, a second after the last one, with perf's evidence and one blocking GC whose
 * number is the pause's, from 1. It spends `gc_ns` collecting and `other_ns` in `other`.
 */
struct pause *sample_pause(struct report *report, int64_t gc_ns, enum part other, int64_t other_ns);

void sample_culprit(struct pause *pause, const char *comm, int64_t pid, enum culprit_kind kind, int64_t ns);

/* Frames with a slash between each two, the innermost first. */
GArray *sample_stack(const char *frames);

/* Gives all of the pause's `gc` part to one phase and one cause. */
void sample_inside(struct pause *pause, enum phase phase, enum cause cause, enum why why);

/* Of the pause's first GC. It stands for a sample in each KiB. */
void sample_survivor(struct pause *pause, const char *type, int64_t bytes);

/* Of thread 4020 of the last process, half a second after the start of the last pause. */
struct stall *sample_stall(struct report *report, int64_t duration_ns, const char *frames);

void sample_site(struct report *report, const char *frames, const char *type, int64_t survived_bytes);

/*
 * Random pauses of three processes on two hosts, with every part, verdict and list, and `name` wherever a
 * trace could give a name. The same arguments give the same report.
 */
struct report *sample_report(unsigned round, int64_t pauses, const char *name);

/* What output_write() puts in a file. Free it with g_free(). */
char *sample_write(const struct report *report, struct output_options options);

#define SAMPLE_OPTIONS(format) ((struct output_options){(format), UNKNOWN, UNKNOWN, NULL})

#endif

/* Stands in for bpf.c in a build that lacks clang, bpftool or libbpf. */
#include "cli/record/kernel/bpf/bpf.h"

#define ABSENT \
    "this pausetrace was built without BPF; build it again with clang, bpftool and libbpf 1.0 or later"

static char *probe(G_GNUC_UNUSED struct daemon *daemon, GError **error)
{
    (void)FAIL(error, ABSENT);
    return NULL;
}

static void *start(G_GNUC_UNUSED const struct tracer_request *request, GError **error)
{
    return probe(NULL, error);
}

const struct tracer bpf_tracer = {
    .name = "bpf",
    .title = "BPF",
    .folder = "bpf",
    .pauses_only = true,
    .probe = probe,
    .start = start,
};

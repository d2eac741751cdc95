#include "cli/record/kernel/lttng_modules.h"

static char *probe(struct daemon *daemon, GError **error)
{
    if (!daemon) {
        g_set_error(error, PAUSETRACE_ERROR, 0, "needs the session daemon");
        return NULL;
    }

    g_auto(GStrv) tracepoints = daemon_kernel_tracepoints(daemon, error);
    return tracepoints ? g_strdup("traces the scheduler") : NULL;
}

static void *start(const struct tracer_request *request, GError **error)
{
    GStrv tracepoints = daemon_kernel_tracepoints(request->daemon, error);

    request->plan->tracepoints = (const char *const *)tracepoints;
    request->plan->interrupts = request->interrupts;
    return tracepoints;
}

static void destroy(void *tracepoints)
{
    g_strfreev(tracepoints);
}

const struct tracer lttng_modules_tracer = {
    .name = "lttng",
    .title = "kernel tracer",
    .probe = probe,
    .start = start,
    .destroy = destroy,
};

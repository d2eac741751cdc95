#include "cli/record/kernel/tracers.h"

#include <string.h>

#include "cli/message.h"
#include "cli/record/kernel/bpf/bpf.h"
#include "cli/record/kernel/cgroups.h"
#include "cli/record/kernel/lttng_modules.h"
#include "cli/record/kernel/perf.h"
#include "cli/suggest.h"
#include "converters/base/list.h"

const struct tracer *const tracer_table[] = {
    &bpf_tracer,
    &lttng_modules_tracer,
    &perf_tracer,
    NULL,
};

struct running {
    const struct tracer *tracer;
    void *state; /* Owned. */
};

const char *tracers_usual_choices(void)
{
    static char *choices;

    if (!choices) {
        g_autoptr(GString) each = g_string_new(NULL);
        for (const struct tracer *const *row = tracer_table; *row; row++)
            g_string_append_printf(each, "%s%s", each->len ? "|" : "", (*row)->name);

        choices = g_strdup_printf("auto|%s|bpf,perf|lttng,perf|none", each->str);
    }
    return choices;
}

static bool names(const char *choice, const struct tracer *tracer)
{
    g_auto(GStrv) words = g_strsplit(choice, ",", -1);
    return g_strv_contains((const char *const *)words, tracer->name);
}

bool tracers_check_choice(const char *choice, GError **error)
{
    g_auto(GStrv) words = g_strsplit(choice, ",", -1);
    guint known = 0;

    for (const struct tracer *const *row = tracer_table; *row; row++)
        known += names(choice, *row);
    if (!strcmp(choice, "auto") || !strcmp(choice, "none") || (known && known == g_strv_length(words)))
        return true;

    g_auto(GStrv) usual = g_strsplit(tracers_usual_choices(), "|", -1);
    g_autofree char *hint = suggest(choice, (const char *const *)usual, "");
    return FAIL(error, "--kernel: expected %s, not '%s'%s", tracers_usual_choices(), choice, hint);
}

bool tracers_need_folder(const char *choice)
{
    for (const struct tracer *const *row = tracer_table; *row; row++)
        if ((*row)->folder && names(choice, *row))
            return true;
    return false;
}

static void start_one(struct tracers *tracers, const struct tracer *tracer,
                      const struct tracer_request *request, GPtrArray *failures)
{
    g_autoptr(GError) error = NULL;
    void *state = tracer->start(request, &error);

    if (state)
        *LIST_ADD(tracers->running, struct running) = (struct running){tracer, state};
    else
        g_ptr_array_add(failures, g_strdup(error->message));
}

static char *join_names(const struct tracers *tracers)
{
    GString *list = g_string_new(tracers->running ? NULL : "none");

    LIST_EACH(const struct running, running, tracers->running)
        g_string_append_printf(list, "%s%s", list->len ? "," : "", running->tracer->name);
    return g_string_free(list, FALSE);
}

static bool suits(const struct tracer *tracer, bool session_only, const struct tracer_request *request)
{
    return (!session_only || !tracer->folder) && (!tracer->pauses_only || request->stays_on);
}

/* Where it cannot run, culprits only lack their cgroups. */
static void start_companion(struct tracers *tracers, const struct tracer_request *request)
{
    bool needed = false;

    LIST_EACH(const struct running, running, tracers->running)
        needed |= !running->tracer->pauses_only;

    void *state =
        needed && (request->capture || request->stays_on) ? cgroups_companion.start(request, NULL) : NULL;
    if (state)
        *LIST_ADD(tracers->running, struct running) = (struct running){&cgroups_companion, state};
}

void tracers_start(struct tracers *tracers, const char *choice, bool session_only,
                   const struct tracer_request *request)
{
    g_autoptr(GPtrArray) failures = g_ptr_array_new_with_free_func(g_free);
    bool automatic = !strcmp(choice, "auto");

    for (const struct tracer *const *row = tracer_table; *row; row++) {
        if (automatic ? tracers->running || !suits(*row, session_only, request) : !names(choice, *row))
            continue;

        /* Nobody asked for the better ones, and the last is the easiest to get. */
        if (automatic)
            g_ptr_array_set_size(failures, 0);
        start_one(tracers, *row, request, failures);
        if (automatic && request->stays_on && tracers->running && (*row)->cost)
            message("BPF cannot run, so %s does: %s; --kernel none avoids that", (*row)->name, (*row)->cost);
    }
    for (guint i = 0; i < failures->len; i++) {
        g_autofree char *text =
            g_strconcat(failures->pdata[i], "\n",
                        tracers->running ? "Going on with the other kernel tracer." : tracers->without, NULL);
        tracers->warn(tracers->context, text);
    }
    tracers->names = join_names(tracers);
    start_companion(tracers, request);
}

void tracers_finish(struct tracers *tracers)
{
    LIST_EACH(struct running, running, tracers->running)
        running->tracer->destroy(running->state);
    list_clear(&tracers->running);
    g_clear_pointer(&tracers->names, g_free);
}

bool tracers_in_session(const struct tracers *tracers)
{
    LIST_EACH(const struct running, running, tracers->running)
        if (!running->tracer->folder)
            return true;
    return false;
}

static void call(struct tracers *tracers, bool (*step)(void *state, GError **error), void *state)
{
    g_autoptr(GError) error = NULL;

    if (step && !step(state, &error))
        tracers->warn(tracers->context, error->message);
}

void tracers_check(struct tracers *tracers)
{
    LIST_EACH(struct running, running, tracers->running)
        call(tracers, running->tracer->check, running->state);
}

void tracers_stop(struct tracers *tracers)
{
    LIST_EACH(struct running, running, tracers->running)
        call(tracers, running->tracer->stop, running->state);
}

bool tracers_save(struct tracers *tracers, const char *capture, int64_t since_ns, GPtrArray *folders,
                  GError **error)
{
    bool saved_all = true;

    LIST_EACH(struct running, running, tracers->running) {
        const struct tracer *tracer = running->tracer;
        if (!tracer->save)
            continue;
        if (!tracer->save(running->state, capture, since_ns, saved_all ? error : NULL))
            saved_all = false;
        else if (folders)
            g_ptr_array_add(folders, g_build_filename(capture, tracer->folder, NULL));
    }
    return saved_all;
}

void tracers_forget(struct tracers *tracers, int64_t before_ns)
{
    LIST_EACH(struct running, running, tracers->running)
        if (running->tracer->forget)
            running->tracer->forget(running->state, before_ns);
}

int64_t tracers_whole_since(const struct tracers *tracers)
{
    int64_t since_ns = 0;

    LIST_EACH(const struct running, running, tracers->running) {
        int64_t own_ns = running->tracer->whole_since ? running->tracer->whole_since(running->state) : 0;
        since_ns = MAX(since_ns, own_ns);
    }
    return since_ns;
}

int64_t tracers_lost_events(const struct tracers *tracers)
{
    int64_t total = 0;

    LIST_EACH(const struct running, running, tracers->running)
        if (running->tracer->lost_events)
            total += running->tracer->lost_events(running->state);
    return total;
}

/* pausetrace doctor */
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/installation.h"
#include "cli/message.h"
#include "cli/os/clock.h"
#include "cli/record/kernel/perf.h"
#include "cli/record/kernel/perf_events.h"
#include "cli/record/kernel/tracers.h"
#include "cli/record/target/environment.h"
#include "cli/record/target/survey.h"
#include "converters/base/escape.h"
#include "converters/base/list.h"

#define OLDEST_RUNTIME 6
#define LOAD_LIMIT_NS (20 * SECOND_NS)

static const char help[] =
    "Checks what pausetrace needs, and says which evidence this user will get.\n"
    "It fails if the profiler cannot be used here.\n"
    "With --pid it says all that one process lacks, and fails only if that cannot be recorded at all.\n\n"
    "Usage: pausetrace doctor [--pid PID]\n";

/* What the checks have found so far. */
struct findings {
    struct daemon *daemon;               /* Owned, or NULL. */
    const struct tracer *best_tracer;    /* That works for a plain recording, or NULL; */
    const struct tracer *lasting_tracer; /* and for one that stays on. */
};

/* Returns what it found, for g_free(); or NULL, with the cause and the remedy in the error. */
typedef char *(*check)(struct findings *findings, GError **error);

static char *check_runtime(G_GNUC_UNUSED struct findings *findings, GError **error)
{
    static const char prefix[] = "Microsoft.NETCore.App ";
    g_autofree char *list = child_output_of("dotnet --list-runtimes");
    g_auto(GStrv) lines = g_strsplit(list ? list : "", "\n", -1);
    g_autoptr(GString) found = g_string_new(NULL);

    for (char **line = lines; *line; line++) {
        const char *version = g_str_has_prefix(*line, prefix) ? *line + strlen(prefix) : "";
        if (g_ascii_strtoll(version, NULL, 10) >= OLDEST_RUNTIME)
            g_string_append_printf(found, "%s%.*s", found->len ? ", " : ".NET ", (int)strcspn(version, " "),
                                   version);
    }
    if (!found->len)
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "no 'dotnet' on the PATH has .NET %d or later, so only self-contained programs run; "
                    "see https://dot.net",
                    OLDEST_RUNTIME);
    return found->len ? g_strdup(found->str) : NULL;
}

static bool load(const void *path, G_GNUC_UNUSED GString *answer, GError **error)
{
    g_setenv("LTTNG_UST_REGISTER_TIMEOUT", "0", TRUE);
    return dlopen(path, RTLD_NOW) ||
           FAIL(error, "%s; on Debian or Ubuntu: sudo apt install liblttng-ust1", dlerror());
}

static char *check_profiler(G_GNUC_UNUSED struct findings *findings, GError **error)
{
    g_autofree char *path = installation_profiler_path(error);
    enum child_outcome outcome = path ? child_call(load, path, LOAD_LIMIT_NS, NULL, error) : CHILD_FAILED;

    if (outcome == CHILD_TIMED_OUT)
        g_set_error(error, PAUSETRACE_ERROR, 0, "%s did not finish loading in time", path);
    return outcome == CHILD_SUCCEEDED ? g_steal_pointer(&path) : NULL;
}

static char *check_old_lttng(G_GNUC_UNUSED struct findings *findings, GError **error)
{
    if (!environment_has_old_lttng())
        return g_strdup("not installed, so nothing clashes with the profiler");
    g_set_error(error, PAUSETRACE_ERROR, 0,
                "installed, and it cannot share a process with the profiler. record and env keep it out;\n"
                "a process that you will attach to must start with DOTNET_LTTng=0");
    return NULL;
}

static char *check_daemon(struct findings *findings, GError **error)
{
    findings->daemon = daemon_create(error);
    return findings->daemon
               ? g_strdup_printf("the session daemon answers in %s", daemon_run_folder(findings->daemon))
               : NULL;
}

static char *check_tracefs(G_GNUC_UNUSED struct findings *findings, GError **error)
{
    const char *tracefs = perf_events_tracefs();
    g_autofree char *events = g_build_filename(tracefs ? tracefs : "/", "events", NULL);

    if (tracefs && !access(events, R_OK | X_OK))
        return g_strdup(tracefs);
    if (tracefs)
        g_set_error(error, PAUSETRACE_ERROR, 0, "this user cannot read %s, which perf needs", tracefs);
    else
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "not mounted: sudo mount -t tracefs tracefs /sys/kernel/tracing");
    return NULL;
}

static char *check_plugin(G_GNUC_UNUSED struct findings *findings, GError **error)
{
    return installation_plugin_path(error);
}

static char *check_plugin_path(G_GNUC_UNUSED struct findings *findings, GError **error)
{
    g_autofree char *plugins = child_output_of("babeltrace2 list-plugins");
    g_autofree char *path = installation_plugin_path(NULL);
    g_autofree char *folder = g_path_get_dirname(path ? path : "");

    if (plugins && strstr(plugins, "source.pausetrace.perf"))
        return g_strdup("finds the plugin");
    if (plugins)
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "does not find the plugin. That matters only if you run babeltrace2 yourself:\nexport "
                    "BABELTRACE_PLUGIN_PATH=%s",
                    folder);
    else
        g_set_error(error, PAUSETRACE_ERROR, 0,
                    "does not run, which pausetrace does not need: sudo apt install babeltrace2");
    return NULL;
}

static const struct row {
    const char *subject;
    check run; /* NULL stands for a row for each kernel tracer. */
    bool vital;
} rows[] = {
    {"runtime", check_runtime, false},
    {"profiler", check_profiler, true},
    {"liblttng-ust.so.0", check_old_lttng, false},
    {"LTTng", check_daemon, true},
    {NULL, NULL, false},
    {"tracefs", check_tracefs, false},
    {"plugin", check_plugin, true},
    {"babeltrace2", check_plugin_path, false},
};

static void print_lines(const char *mark, const char *subject, const char *text)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);

    for (char **line = lines; *line; line++)
        printf("%-5s %-18s %s\n", line > lines ? "" : mark, line > lines ? "" : subject, *line);
    fflush(stdout);
}

static void print_tracers(struct findings *findings)
{
    for (const struct tracer *const *row = tracer_table; *row; row++) {
        g_autoptr(GError) error = NULL;
        g_autofree char *found = (*row)->probe(findings->daemon, &error);
        print_lines(found ? "ok" : "no", (*row)->title, found ? found : error->message);
        if (found && !findings->lasting_tracer)
            findings->lasting_tracer = *row;
        if (found && !findings->best_tracer && !(*row)->pauses_only)
            findings->best_tracer = *row;
    }
}

/* False if something vital is missing. */
static bool print_row(const struct row *row, struct findings *findings)
{
    if (!row->run) {
        print_tracers(findings);
        return true;
    }

    g_autoptr(GError) error = NULL;
    g_autofree char *found = row->run(findings, &error);
    const char *failure = row->vital ? "FAIL" : "no";
    print_lines(found ? "ok" : failure, row->subject, found ? found : error->message);
    return found || !row->vital;
}

static void print_evidence(const struct findings *findings, bool can_record)
{
    if (!can_record)
        puts("\nEvidence: none from the profiler, until each FAIL above is fixed.");
    else if (findings->best_tracer)
        printf("\nEvidence: %s. Verdicts will name the threads that held the CPU.\n",
               findings->best_tracer->name);
    else
        printf("\nEvidence: counters. Verdicts will show a wait for a CPU, but not what ran there "
               "instead.\nTo learn that, %s.\n",
               geteuid() == 0 ? "do what the perf line says"
                              : "run 'sudo pausetrace record', or do what the perf line says");

    const struct tracer *lasting = findings->lasting_tracer;
    if (can_record && lasting && lasting->cost)
        printf("watch and record --slower-than will use %s too: %s. --kernel none avoids that.\n",
               lasting->name, lasting->cost);
    else if (can_record && lasting)
        printf("watch and record --slower-than will use %s.\n", lasting->name);
}

/* Each line is made safe by itself, as a process chooses its own names and paths. */
static void print_foreign(const char *mark, const char *subject, const char *text)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);

    for (char **line = lines; *line; line++) {
        g_autofree char *safe = escape_terminal(*line);
        print_lines(line > lines ? "" : mark, line > lines ? "" : subject, safe);
    }
}

static void print_identity(const struct survey *survey)
{
    g_autofree char *runtime = survey_describe_runtime(survey);
    g_autofree char *process = g_strdup_printf("%s, as the user %s", runtime, survey->user);
    g_autofree char *container = survey->container ? escape_terminal(survey->container) : NULL;

    if (survey->kind != DOTNET_NONE)
        print_foreign("ok", "process", process);
    if (survey->kind != DOTNET_NONE && container)
        print_lines("ok", "container", container);
}

static void print_eventpipe_outlook(void)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *found = perf_tracer.probe(NULL, &error);

    print_lines(found ? "ok" : "no", perf_tracer.title, found ? found : error->message);
    printf("\nSource: eventpipe. It can be recorded as it is, with %s.\n"
           "For types and stacks it needs the profiler: fix each line that is marked 'no'.\n",
           found ? "verdicts and causes" : "causes, but without perf no verdicts");
}

static int examine_process(pid_t pid)
{
    struct survey survey;

    survey_init(&survey, pid);

    bool hopeless = g_str_equal(survey.source, "none");
    print_identity(&survey);
    if (survey.refusal)
        print_foreign(hopeless ? "FAIL" : "no", "diagnostics", survey.refusal->message);
    else
        print_lines("ok", "diagnostics", "its socket can be reached");
    LIST_EACH(const struct obstacle, obstacle, survey.obstacles)
        print_foreign("no", obstacle->subject, obstacle->text);
    if (hopeless)
        puts("\nSource: none, until the FAIL above is fixed.");
    else if (survey.obstacles)
        print_eventpipe_outlook();
    else
        puts("\nSource: profiler. It lacks nothing; 'pausetrace doctor' checks this machine.");
    survey_finish(&survey);
    return hopeless ? EXIT_FAILURE : EXIT_SUCCESS;
}

int command_doctor(int argc, char **argv)
{
    int64_t pid = -1;
    const struct option_spec options[] = {
        {"pid", 'p', OPTION_COUNT, &pid, "PID", "check this running process", NULL},
        {0},
    };
    char **operands = options_parse(&(struct command_syntax){help, options, false}, argc, argv);
    struct findings findings = {0};
    bool can_record = true;

    if (*operands) {
        message("doctor takes no operand, not '%s'", *operands);
        return EXIT_USAGE;
    }
    if (pid == 0 || pid > INT_MAX) {
        message("--pid: %" G_GINT64_FORMAT " is not a process id", pid);
        return EXIT_USAGE;
    }
    if (pid > 0)
        return examine_process((pid_t)pid);
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++)
        can_record &= print_row(&rows[i], &findings);
    print_evidence(&findings, can_record);
    daemon_destroy(findings.daemon);
    return can_record ? EXIT_SUCCESS : EXIT_FAILURE;
}

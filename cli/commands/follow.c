/* pausetrace follow */
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/message.h"
#include "cli/options.h"
#include "cli/read/addresses.h"
#include "cli/read/inputs.h"
#include "cli/read/pipeline.h"
#include "converters/output/journeys.h"

static const char help[] =
    "Takes the addresses that objects had just before GC A, and says where they were just after GC B.\n\n"
    "Usage: pausetrace follow [OPTION...] --from-gc A --to-gc B INPUT [ADDRESS...]\n\n"
    "Addresses are hexadecimal. With none on the command line, they are read from stdin, one a line.\n\n"
    "Examples:\n"
    "  pausetrace follow --from-gc 7 --to-gc 9 cap 0x7f10a0              where it is after GC 9\n"
    "  pausetrace follow --backward --from-gc 7 --to-gc 9 cap 0x7e0040   where it was before GC 7\n";

struct request {
    struct journey_request journeys;
    int64_t pid;
    int64_t process;
};

static bool check_usage(struct journey_request *journeys, char **operands, GError **error)
{
    if (journeys->from_gc == UNKNOWN || journeys->to_gc == UNKNOWN || !*operands)
        return FAIL(error, "follow needs --from-gc, --to-gc and an input; try 'pausetrace follow --help'");
    if (journeys->from_gc <= journeys->to_gc)
        return true;
    if (!journeys->backward)
        return FAIL(error, "--from-gc is later than --to-gc; to go back in time, add --backward");

    /* Going backwards, it is natural to name the later GC first. */
    int64_t later = journeys->from_gc;
    journeys->from_gc = journeys->to_gc;
    journeys->to_gc = later;
    return true;
}

static bool gather_addresses(char **texts, GArray *addresses, GError **error)
{
    if (!*texts && isatty(STDIN_FILENO))
        message("reading addresses from the terminal, one a line; end with Ctrl-D");
    if (!*texts)
        return addresses_read(stdin, "stdin", addresses, error);

    for (uint64_t address; *texts; texts++) {
        if (!address_parse(*texts, &address))
            return FAIL(error, "'%s' is not a 64-bit hexadecimal address", *texts);
        g_array_append_val(addresses, address);
    }
    return true;
}

static bool run(const struct request *request, const char *input, struct report *warnings, GError **error)
{
    g_autoptr(GPtrArray) groups = groups_find((const char *[]){input, NULL}, warnings, error);
    struct pause_filter unused;

    if (!groups || !inputs_read_notes(groups->pdata[0], &unused, warnings, error))
        return false;
    if (groups->len > 1 && group_leader(groups->pdata[1])->has_suspensions)
        return FAIL(error, "%s holds several captures, hosts or boots; give the folder of one", input);

    const struct journey_request *journeys = &request->journeys;
    g_autoptr(bt_value) sink = parameters_create();
    parameters_set_integers(sink, "addresses", journeys->addresses);
    parameters_set_integer(sink, "from-gc", journeys->from_gc);
    parameters_set_integer(sink, "to-gc", journeys->to_gc);
    parameters_set_bool(sink, "backward", journeys->backward);
    parameters_set_string(sink, "format", journey_format_names[journeys->format]);
    parameters_set_integer(sink, "pid", request->pid);
    parameters_set_integer(sink, "process", request->process);
    return pipeline_run(&(struct pipeline){.group = groups->pdata[0],
                                           .scope = PIPELINE_RUNTIME,
                                           .sink = "sink.pausetrace.follow",
                                           .sink_parameters = sink,
                                           .report = warnings},
                        error);
}

int command_follow(int argc, char **argv)
{
    struct request request = {{.from_gc = UNKNOWN, .to_gc = UNKNOWN}, UNKNOWN, UNKNOWN};
    struct journey_request *journeys = &request.journeys;
    const struct option_spec options[] = {
        {"from-gc", 0, OPTION_COUNT, &journeys->from_gc, "A", "the first GC to go through", NULL},
        {"to-gc", 0, OPTION_COUNT, &journeys->to_gc, "B", "the last", NULL},
        {"backward", 0, OPTION_FLAG, &journeys->backward, NULL, "go from just after B back to just before A",
         NULL},
        {"format", 0, OPTION_CHOICE, &journeys->format, NULL, "how to write it; text by default",
         journey_format_names},
        {"pid", 0, OPTION_COUNT, &request.pid, "PID", "which process, by the id that it sees itself", NULL},
        {"process", 0, OPTION_COUNT, &request.process, "N", "which process, by its number in the JSON report",
         NULL},
        {0},
    };
    char **operands = options_parse(&(struct command_syntax){help, options, false}, argc, argv);
    g_autoptr(GArray) addresses = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    g_autoptr(GError) error = NULL;

    if (!check_usage(journeys, operands, &error) || !gather_addresses(operands + 1, addresses, &error))
        return message_failure(error, EXIT_USAGE);
    journeys->addresses = addresses;
    if (!addresses->len)
        message("the list of addresses is empty: give them after the input, or on stdin, one a line");

    struct report *warnings = report_create();
    bool ok = run(&request, operands[0], warnings, &error);
    if (ok)
        inputs_print_warnings(warnings);
    report_destroy(warnings);
    return ok ? EXIT_SUCCESS : message_failure(error, EXIT_FAILURE);
}

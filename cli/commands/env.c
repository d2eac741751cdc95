/* pausetrace env */
#include <stdio.h>

#include "cli/commands/commands.h"
#include "cli/message.h"
#include "cli/record/target/environment.h"

static const char help[] =
    "Prints the NAME=value lines that load the profiler, for env(1), systemd or Docker.\n\n"
    "Usage: pausetrace env [OPTION...]\n\n"
    "Examples:\n"
    "  env $(pausetrace env) dotnet app.dll       for an LTTng session made by hand\n"
    "  pausetrace env > /etc/app/pausetrace.env   for EnvironmentFile= or --env-file\n";

int command_env(int argc, char **argv)
{
    struct settings settings = SETTINGS_DEFAULT;
    const struct option_spec options[] = {SETTINGS_PROFILER_OPTIONS(settings), {0}};
    char **operands = options_parse(&(struct command_syntax){help, options, false}, argc, argv);

    if (*operands) {
        message("env takes no operand, not '%s'; try 'pausetrace env --help'", *operands);
        return EXIT_USAGE;
    }
    settings_default_range_cost(&settings, RANGE_COST_ANY);

    g_autoptr(GError) error = NULL;
    g_auto(GStrv) inherited = g_get_environ();
    g_auto(GStrv) changes = environment_changes(&settings, 0, inherited, &error);
    if (!changes)
        return message_failure(error, EXIT_FAILURE);
    for (char **change = changes; *change; change++)
        puts(*change);
    if (fflush(stdout)) {
        message("cannot write to stdout");
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}

/* Picks the subcommand. */
#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/message.h"
#include "cli/suggest.h"

static const struct command {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"record", command_record, "record a command or a running process"},
    {"report", command_report, "say why each pause took as long as it did"},
    {"timeline", command_timeline, "print the GC's and the kernel's events in time order"},
    {"follow", command_follow, "say where GCs moved the objects at some addresses"},
    {"watch", command_watch, "print a line for each pause, as it happens"},
    {"env", command_env, "print the environment variables that load pausetrace's profiler"},
    {"ps", command_ps, "list the .NET processes of this host and its containers"},
    {"doctor", command_doctor, "check what can be recorded on this machine, or of one process"},
    {NULL, NULL, NULL},
};

static void print_help(FILE *file)
{
    fputs("pausetrace says why a .NET process paused for garbage collection.\n\n"
          "Usage: pausetrace COMMAND [OPTION...]\n\n"
          "Examples:\n"
          "  pausetrace record -- dotnet app.dll               record a program\n"
          "  pausetrace report                                 explain the newest recording\n"
          "  pausetrace record --pid 4013 --slower-than 50ms   catch a service's long pauses\n\n"
          "Commands:\n",
          file);
    for (const struct command *command = commands; command->name; command++)
        fprintf(file, "  %-10s%s\n", command->name, command->summary);
    fputs("\n'pausetrace COMMAND --help' lists a command's options; --version prints the version.\n"
          "The manual starts at docs/guide.md, in the source or under share/doc/pausetrace.\n",
          file);
}

static int refuse(const char *typed)
{
    const char *names[G_N_ELEMENTS(commands) + 2] = {"--help", "--version"};

    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        names[i + 2] = commands[i].name;

    g_autofree char *hint = suggest(typed, names, "");
    message("unknown %s '%s'%s; try 'pausetrace --help'", typed[0] == '-' ? "option" : "command", typed,
            hint);
    return EXIT_USAGE;
}

/* A closed one would become our next file or socket, and get our output. To a child it is still closed. */
static void reserve_standard_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            open("/dev/null", (fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) | O_CLOEXEC);
}

int main(int argc, char **argv)
{
    reserve_standard_descriptors();

    /* Only the character set: numbers are always written with a decimal point. */
    setlocale(LC_CTYPE, "");

    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
        print_help(stdout);
        return EXIT_SUCCESS;
    }
    if (!strcmp(argv[1], "--version")) {
        puts("pausetrace " PAUSETRACE_VERSION);
        return EXIT_SUCCESS;
    }
    for (const struct command *command = commands; command->name; command++)
        if (!strcmp(argv[1], command->name))
            return command->run(argc - 1, argv + 1);
    return refuse(argv[1]);
}

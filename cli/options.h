/* Parses a subcommand's options from a table. Every refusal names the option and the value. */
#ifndef PAUSETRACE_CLI_OPTIONS_H
#define PAUSETRACE_CLI_OPTIONS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

enum option_type {
    OPTION_FLAG,     /* bool */
    OPTION_STRING,   /* const char *, borrowed from argv */
    OPTION_KEYWORD,  /* The same, put in lower case up to any colon: a name, or a URL with its scheme. */
    OPTION_CHOICE,   /* An enum or int: the index of the value in `choices`. */
    OPTION_COUNT,    /* int64_t, 0 or more */
    OPTION_DURATION, /* int64_t nanoseconds, as in quantities.h */
    OPTION_SIZE,     /* int64_t bytes, likewise */
};

struct option_spec {
    const char *name; /* Without the dashes. NULL ends a table. */
    char letter;      /* Or 0. */
    enum option_type type;
    void *value;             /* Left alone unless the option is given. */
    const char *placeholder; /* For the help. Choices are listed in its place. */
    const char *help;
    const char *const *choices; /* Ends with NULL. */
};

struct command_syntax {
    const char *help; /* What comes before the options in --help: a sentence, the usage and examples. */
    const struct option_spec *options;
    bool takes_command; /* The first operand ends the options, as the rest belong to that command. */
};

/*
 * Sets the options' values, and returns the operands: the NULL-terminated tail of the reordered `argv`.
 * Exits after --help, and with EXIT_USAGE after a mistake.
 */
char **options_parse(const struct command_syntax *syntax, int argc, char **argv);

#endif

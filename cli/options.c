#include "cli/options.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "cli/message.h"
#include "cli/quantities.h"
#include "cli/suggest.h"

/* getopt_long() answers with a letter, or with this plus the option's index. */
#define FIRST_LONG_CODE 256
#define HELP_COLUMN 26

static bool parse_choice(const char *text, const char *const *choices, int *index)
{
    for (int i = 0; choices[i]; i++) {
        if (!g_ascii_strcasecmp(text, choices[i])) {
            *index = i;
            return true;
        }
    }
    return false;
}

static char *join_choices(const struct option_spec *spec)
{
    return g_strjoinv("|", (char **)spec->choices);
}

/* Returns NULL, or what the option expected. */
static char *set_value(const struct option_spec *spec, char *text)
{
    switch (spec->type) {
    case OPTION_FLAG:
        *(bool *)spec->value = true;
        return NULL;
    case OPTION_KEYWORD:
        for (char *letter = text; *letter && *letter != ':'; letter++)
            *letter = g_ascii_tolower(*letter);
        G_GNUC_FALLTHROUGH;
    case OPTION_STRING:
        *(const char **)spec->value = text;
        return *text ? NULL : g_strdup("a value");
    case OPTION_CHOICE:
        return parse_choice(text, spec->choices, spec->value) ? NULL : join_choices(spec);
    case OPTION_COUNT:
        return g_ascii_string_to_signed(text, 10, 0, INT64_MAX, spec->value, NULL)
                   ? NULL
                   : g_strdup("a whole number");
    case OPTION_DURATION:
        return quantities_parse_duration(text, spec->value)
                   ? NULL
                   : g_strdup("a duration such as 500us, 50ms, 2s or 5m");
    case OPTION_SIZE:
        return quantities_parse_size(text, spec->value) ? NULL : g_strdup("a size such as 512K, 256M or 2G");
    }
    g_assert_not_reached();
}

static void print_help(const struct command_syntax *syntax)
{
    printf("%s\nOptions:\n", syntax->help);
    for (const struct option_spec *spec = syntax->options; spec->name; spec++) {
        g_autofree char *value = spec->choices ? join_choices(spec) : g_strdup(spec->placeholder);
        int width = spec->letter ? printf("  -%c, ", spec->letter) : printf("  ");

        width += printf("--%s%s%s", spec->name, value ? " " : "", value ? value : "");
        if (width >= HELP_COLUMN - 1) {
            putchar('\n');
            width = 0;
        }
        printf("%*s%s\n", HELP_COLUMN - width, "", spec->help);
    }
    printf("%-*s%s\n", HELP_COLUMN, "  -h, --help", "show this help");
}

static const struct option_spec *find_spec(const struct option_spec *specs, int code)
{
    if (code >= FIRST_LONG_CODE)
        return &specs[code - FIRST_LONG_CODE];
    for (; specs->name; specs++)
        if (code && specs->letter == code)
            return specs;
    return NULL;
}

static char *suggest_option(const struct option_spec *specs, const char *typed)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();

    typed += strspn(typed, "-");
    g_autofree char *name = g_strndup(typed, strcspn(typed, "="));
    for (; specs->name; specs++)
        g_ptr_array_add(names, (char *)specs->name);
    g_ptr_array_add(names, (char *)"help");
    g_ptr_array_add(names, NULL);
    return suggest(name, (const char *const *)names->pdata, "--");
}

/* Acts on one answer of getopt_long(), and returns the status to exit with, or -1 to go on. */
static int take_option(const struct command_syntax *syntax, int code, char **argv)
{
    if (code == 'h') {
        print_help(syntax);
        return EXIT_SUCCESS;
    }

    const struct option_spec *spec = find_spec(syntax->options, code == '?' || code == ':' ? optopt : code);
    if (!spec) {
        char letter[] = {'-', (char)optopt, '\0'};
        g_autofree char *hint = optopt ? g_strdup("") : suggest_option(syntax->options, argv[optind - 1]);
        message("unknown option '%s'%s; try 'pausetrace %s --help'", optopt ? letter : argv[optind - 1], hint,
                argv[0]);
        return EXIT_USAGE;
    }
    if (code == '?' || code == ':') {
        message("--%s %s", spec->name, code == ':' ? "needs a value" : "takes no value");
        return EXIT_USAGE;
    }

    g_autofree char *expected = set_value(spec, optarg);
    if (!expected)
        return -1;

    const char *doubt = spec->type == OPTION_DURATION ? quantities_duration_doubt(optarg) : NULL;
    g_autofree char *hint = spec->choices ? suggest(optarg, spec->choices, "") : g_strdup("");
    message("--%s: expected %s, not '%s'%s%s", spec->name, expected, optarg, doubt ? ": " : hint,
            doubt ? doubt : "");
    return EXIT_USAGE;
}

static int take_options(const struct command_syntax *syntax, int argc, char **argv)
{
    g_autoptr(GArray) longs = g_array_new(TRUE, TRUE, sizeof(struct option));
    g_autoptr(GString) letters = g_string_new(syntax->takes_command ? "+:h" : ":h");

    for (const struct option_spec *spec = syntax->options; spec->name; spec++) {
        bool is_flag = spec->type == OPTION_FLAG;
        struct option option = {spec->name, is_flag ? no_argument : required_argument, NULL,
                                FIRST_LONG_CODE + (int)longs->len};
        g_array_append_val(longs, option);
        if (spec->letter)
            g_string_append_printf(letters, "%c%s", spec->letter, is_flag ? "" : ":");
    }
    struct option help = {"help", no_argument, NULL, 'h'};
    g_array_append_val(longs, help);

    int status = -1;
    int code;
    while (status < 0 && (code = getopt_long(argc, argv, letters->str, (void *)longs->data, NULL)) != -1)
        status = take_option(syntax, code, argv);
    return status;
}

char **options_parse(const struct command_syntax *syntax, int argc, char **argv)
{
    int status = take_options(syntax, argc, argv);

    if (status >= 0)
        exit(status);
    return argv + optind;
}

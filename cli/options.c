#include "cli/options.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "cli/message.h"

/* getopt_long() answers with a letter, or with this plus the option's index. */
#define FIRST_LONG_CODE 256
#define HELP_COLUMN 26

struct unit {
    const char *suffix;
    int64_t factor;
};

static bool parse_quantity(const char *text, const struct unit *units, int64_t *value)
{
    size_t digits = strspn(text, "0123456789.");
    g_autofree char *number = g_strndup(text, digits);
    char *end;
    double amount = g_ascii_strtod(number, &end);

    if (end == number || *end)
        return false;
    for (; units->suffix; units++) {
        double scaled = amount * (double)units->factor + 0.5;
        if (!strcmp(text + digits, units->suffix) && scaled < 4e18) {
            *value = (int64_t)scaled;
            return true;
        }
    }
    return false;
}

bool options_parse_duration(const char *text, int64_t *ns)
{
    static const struct unit units[] = {
        {"ns", 1},          {"us", 1000},         {"µs", 1000},         {"ms", 1000000}, {"s", 1000000000},
        {"m", 60000000000}, {"min", 60000000000}, {"h", 3600000000000}, {NULL, 0},
    };

    /* Zero alone needs no unit. */
    return parse_quantity(strcmp(text, "0") ? text : "0s", units, ns);
}

bool options_parse_size(const char *text, int64_t *bytes)
{
    static const struct unit units[] = {
        {"", 1},          {"K", 1 << 10}, {"KB", 1 << 10}, {"KIB", 1 << 10}, {"M", 1 << 20}, {"MB", 1 << 20},
        {"MIB", 1 << 20}, {"G", 1 << 30}, {"GB", 1 << 30}, {"GIB", 1 << 30}, {NULL, 0},
    };
    g_autofree char *upper = g_ascii_strup(text, -1);

    return parse_quantity(upper, units, bytes);
}

static bool parse_choice(const char *text, const char *const *choices, int *index)
{
    for (int i = 0; choices[i]; i++) {
        if (!strcmp(text, choices[i])) {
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
static char *set_value(const struct option_spec *spec, const char *text)
{
    switch (spec->type) {
    case OPTION_FLAG:
        *(bool *)spec->value = true;
        return NULL;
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
        return options_parse_duration(text, spec->value)
                   ? NULL
                   : g_strdup("a duration such as 500us, 50ms, 2s or 5m");
    case OPTION_SIZE:
        return options_parse_size(text, spec->value) ? NULL : g_strdup("a size such as 512K, 256M or 2G");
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
        message("unknown option '%s'; try 'pausetrace %s --help'", optopt ? letter : argv[optind - 1],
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
    message("--%s: expected %s, not '%s'", spec->name, expected, optarg);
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

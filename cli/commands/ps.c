/* pausetrace ps */
#include <json.h>
#include <stdio.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/message.h"
#include "cli/options.h"
#include "cli/record/target/survey.h"
#include "converters/base/escape.h"
#include "converters/base/list.h"

#define LONGEST_COMMAND 60

static const char help[] =
    "Lists the .NET processes of this host and its containers, with the source that each would be recorded\n"
    "from. It asks nothing of them. Only root can look into those of other users.\n\n"
    "Usage: pausetrace ps [OPTION...]\n";

enum format {
    FORMAT_TEXT,
    FORMAT_JSON,
};

static const char *const formats[] = {[FORMAT_TEXT] = "text", [FORMAT_JSON] = "json", NULL};

enum column {
    COLUMN_PID,
    COLUMN_USER,
    COLUMN_RUNTIME,
    COLUMN_CONTAINER,
    COLUMN_SOURCE,
    COLUMN_COMMAND,
    COLUMNS
};

static GStrv make_row(const struct survey *survey)
{
    GStrv row = g_new0(char *, COLUMNS + 1);
    g_autofree char *command = escape_terminal(survey->command);
    bool is_long = g_utf8_strlen(command, -1) > LONGEST_COMMAND;
    g_autofree char *start = is_long ? g_utf8_substring(command, 0, LONGEST_COMMAND) : g_strdup(command);

    row[COLUMN_PID] = g_strdup_printf("%d", survey->pid);
    row[COLUMN_USER] = escape_terminal(survey->user);
    row[COLUMN_RUNTIME] = survey_describe_runtime(survey);
    row[COLUMN_CONTAINER] = escape_terminal(survey->container ? survey->container : "-");
    row[COLUMN_SOURCE] = g_strdup(survey->source);
    row[COLUMN_COMMAND] = g_strconcat(start, is_long ? "..." : "", NULL);
    return row;
}

static void print_text(const GArray *surveys)
{
    g_autoptr(GPtrArray) rows = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    glong widths[COLUMNS] = {0};
    bool hindered = false;

    g_ptr_array_add(rows, g_strsplit("PID USER RUNTIME CONTAINER SOURCE COMMAND", " ", -1));
    LIST_EACH(const struct survey, survey, surveys) {
        g_ptr_array_add(rows, make_row(survey));
        hindered |= survey->refusal || survey->obstacles;
    }
    for (guint i = 0; i < rows->len; i++)
        for (int column = 0; column < COLUMNS; column++)
            widths[column] = MAX(widths[column], g_utf8_strlen(((GStrv)rows->pdata[i])[column], -1));
    for (guint i = 0; i < rows->len; i++) {
        GStrv row = rows->pdata[i];
        for (int column = 0; column < COLUMN_COMMAND; column++)
            printf("%s%*s  ", row[column], (int)(widths[column] - g_utf8_strlen(row[column], -1)), "");
        puts(row[COLUMN_COMMAND]);
    }
    fflush(stdout);
    if (hindered)
        message("'pausetrace doctor --pid PID' says why a process cannot load the profiler");
}

static void add_text(json_object *object, const char *key, const char *text)
{
    g_autofree char *valid = text ? g_utf8_make_valid(text, -1) : NULL;

    json_object_object_add(object, key, valid ? json_object_new_string(valid) : NULL);
}

static void print_json(const GArray *surveys)
{
    static const char *const kinds[] = {[DOTNET_CORECLR] = "coreclr", [DOTNET_NATIVE_AOT] = "nativeaot"};
    json_object *list = json_object_new_array();

    LIST_EACH(const struct survey, survey, surveys) {
        json_object *object = json_object_new_object();
        json_object_object_add(object, "pid", json_object_new_int(survey->pid));
        add_text(object, "user", survey->user);
        add_text(object, "runtime", kinds[survey->kind]);
        add_text(object, "version", survey->version);
        json_object_object_add(object, "musl",
                               survey->kind == DOTNET_NONE ? NULL : json_object_new_boolean(survey->musl));
        add_text(object, "container", survey->container);
        add_text(object, "source", survey->source);
        add_text(object, "command", survey->command);
        json_object_array_add(list, object);
    }
    puts(json_object_to_json_string_ext(list, JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE));
    json_object_put(list);
}

static int compare_pids(const void *left, const void *right)
{
    return COMPARE(((const struct survey *)left)->pid, ((const struct survey *)right)->pid);
}

static GArray *survey_all(void)
{
    g_autoptr(GDir) entries = g_dir_open("/proc", 0, NULL);
    GArray *surveys = NULL;

    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        gint64 pid;
        if (g_ascii_string_to_signed(name, 10, 1, INT32_MAX, &pid, NULL) && survey_is_dotnet((pid_t)pid))
            survey_init(LIST_ADD(surveys, struct survey), (pid_t)pid);
    }
    list_sort(surveys, compare_pids);
    return surveys;
}

int command_ps(int argc, char **argv)
{
    enum format format = FORMAT_TEXT;
    const struct option_spec options[] = {
        {"format", 0, OPTION_CHOICE, &format, NULL, "a table, or a JSON array", formats},
        {0},
    };
    char **operands = options_parse(&(struct command_syntax){help, options, false}, argc, argv);

    if (*operands) {
        message("ps takes no operand, not '%s'", *operands);
        return EXIT_USAGE;
    }

    g_autoptr(GArray) surveys = survey_all();
    if (format == FORMAT_JSON)
        print_json(surveys);
    else if (surveys)
        print_text(surveys);
    else
        message("no running .NET process can be seen from here");
    LIST_EACH(struct survey, survey, surveys)
        survey_finish(survey);
    if (!fflush(stdout) && !ferror(stdout))
        return EXIT_SUCCESS;
    message("cannot write to stdout");
    return EXIT_FAILURE;
}

#include "cli/record/target/survey.h"

#include <pwd.h>
#include <unistd.h>

#include "cli/os/container.h"
#include "cli/os/proc.h"

bool survey_is_dotnet(pid_t pid)
{
    if (!proc_start_ticks(pid))
        return false;
    return obstacles_check_process(pid, NULL) ? dotnet_kind(pid) != DOTNET_NONE
                                              : proc_has_thread(pid, ".NET ");
}

static char *name_user(pid_t pid)
{
    g_auto(GStrv) ids = proc_status(pid, "Uid");
    const char *id = ids && ids[0] && ids[1] ? ids[1] : "?";
    const struct passwd *user = g_ascii_isdigit(*id) ? getpwuid((uid_t)g_ascii_strtoull(id, NULL, 10)) : NULL;

    return g_strdup(user ? user->pw_name : id);
}

static const char *choose_source(const struct survey *survey)
{
    if (!survey->obstacles && (!survey->refusal || obstacles_has_profiler_from_start(survey->pid)))
        return source_choices[SOURCE_PROFILER];
    return survey->refusal ? "none" : source_choices[SOURCE_EVENTPIPE];
}

void survey_init(struct survey *survey, pid_t pid)
{
    struct settings settings = SETTINGS_DEFAULT;
    g_autofree char *cgroup = container_cgroup_of(pid);
    g_auto(GStrv) arguments = proc_arguments(pid);

    *survey = (struct survey){
        .pid = pid,
        .user = name_user(pid),
        .command = arguments ? g_strjoinv(" ", arguments) : g_strdup(""),
        .container = cgroup ? container_name(cgroup, "/") : NULL,
        .kind = dotnet_kind(pid),
        .musl = dotnet_is_on_musl(pid),
    };
    if (obstacles_check_process(pid, &survey->refusal))
        obstacles_check_socket(pid, &survey->refusal);
    if (survey->kind != DOTNET_NONE) {
        survey->version = dotnet_version(pid);
        survey->obstacles = obstacles_to_profiler(pid, &settings);
    }
    survey->source = choose_source(survey);
}

void survey_finish(struct survey *survey)
{
    g_free(survey->user);
    g_free(survey->command);
    g_free(survey->container);
    g_free(survey->version);
    g_clear_error(&survey->refusal);
    obstacles_clear(&survey->obstacles);
}

char *survey_describe_runtime(const struct survey *survey)
{
    return g_strconcat(survey->kind == DOTNET_NATIVE_AOT ? "NativeAOT" : ".NET", survey->version ? " " : "",
                       survey->version ? survey->version : "", survey->musl ? ", musl" : "", NULL);
}

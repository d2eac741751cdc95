#include "converters/analysis/explain/thread_match.h"

#include "converters/base/name.h"

/* PROC_PID_INIT_INO: the kernel gives the first pid namespace this inode. */
#define INITIAL_PID_NAMESPACE INT64_C(0xEFFFFFFC)

static int64_t task_pid(const struct scene *scene, int64_t host_tid)
{
    const struct task *task = sched_log_task(scene->schedule.log, host_tid);

    return task ? task->pid : UNKNOWN;
}

/* Who held the CPU at most of the thread's sightings: IDLE_TID if they disagree, UNKNOWN if none shows. */
static int64_t vote(const struct scene *scene, const struct actor *actor)
{
    int64_t leader = UNKNOWN;
    int lead = 0;

    LIST_EACH(const struct sighting, sighting, actor->sightings) {
        int64_t occupant = schedule_occupant(&scene->schedule, sighting->cpu, sighting->time_ns);
        if (occupant == UNKNOWN)
            continue;
        if (lead == 0)
            leader = occupant;
        lead += occupant == leader ? 1 : -1;
    }
    return lead || leader == UNKNOWN ? leader : IDLE_TID;
}

static int64_t match(const struct scene *scene, const struct actor *actor)
{
    if (scene->same_ids)
        return actor->tid;

    int64_t host_tid = vote(scene, actor);
    int64_t pid = task_pid(scene, host_tid);
    bool stranger = pid != UNKNOWN && scene->host_pid != UNKNOWN && pid != scene->host_pid;
    return host_tid == IDLE_TID || stranger ? UNKNOWN : host_tid;
}

static bool has_gc_name(const struct scene *scene, int64_t host_tid)
{
    const struct task *task = sched_log_task(scene->schedule.log, host_tid);

    return task && task->pid == scene->host_pid && task->pid != UNKNOWN &&
           (g_str_has_prefix(task->comm, ".NET BGC") || g_str_has_prefix(task->comm, ".NET Server GC"));
}

/* Background GC threads, and Server GC's with joins off, work without a word. */
static void add_silent_collectors(struct scene *scene)
{
    LIST_EACH(const struct cpu_lane, lane, scene->schedule.lanes)
        SPAN_EACH(const struct occupancy, occupant, lane->occupants, scene->suspension->span)
            if (occupant->tid > IDLE_TID && has_gc_name(scene, occupant->tid) &&
                !scene_find_player(scene, occupant->tid))
                *LIST_ADD(scene->players, struct player) = (struct player){occupant->tid, NULL, true};
}

/* Whether the kernel trace's process can be the traced one, going by its name. */
static bool has_name_of(const struct scene *scene, const struct process *process)
{
    const char *comm = scene_comm_of(scene, scene->host_pid);

    return !comm || !process->record.comm || comm == process->record.comm;
}

/* `voted` is who the trace has on the CPU where the suspender was seen. */
static enum scene_fit judge_fit(struct scene *scene, const struct process *process, int64_t voted)
{
    int64_t suspender = scene_suspender(scene)->host_tid;
    struct span pause = scene->suspension->span;

    if (!scene->same_ids && (voted == IDLE_TID || !has_name_of(scene, process)))
        return SCENE_CONTRADICTS;
    /* A trace that knows the thread and has another in its place has only dropped a switch. */
    if (scene->same_ids && voted != UNKNOWN && voted != suspender &&
        (task_pid(scene, suspender) != scene->host_pid || !has_name_of(scene, process)))
        return SCENE_CONTRADICTS;
    return schedule_time_in(&scene->schedule, suspender, pause, THREAD_UNKNOWN) < span_length(pause)
               ? SCENE_FITS
               : SCENE_UNSEEN;
}

enum scene_fit scene_init(struct scene *scene, const struct process *process,
                          const struct suspension *suspension, const struct sched_log *log)
{
    const struct actor *suspender = suspension_actor(suspension, suspension->suspender);

    *scene = (struct scene){.suspension = suspension, .host_pid = UNKNOWN};
    schedule_init(&scene->schedule, log,
                  (struct span){suspension->span.start_ns, suspension_settled_ns(suspension) + 1});

    /* A trace of the process alone was made from inside its namespace, or it will show no such thread. */
    int64_t voted = vote(scene, suspender);
    scene->same_ids = process->pid_namespace == INITIAL_PID_NAMESPACE ||
                      (voted == UNKNOWN ? !log->trace->system_wide : voted == suspender->tid);
    scene->host_pid = scene->same_ids ? process->record.pid : task_pid(scene, voted);

    ACTOR_EACH(actor, suspension) {
        struct player player = {match(scene, actor), actor, actor->collects};
        *LIST_ADD(scene->players, struct player) = player;
        if (player.host_tid == voted || task_pid(scene, player.host_tid) == scene->host_pid)
            schedule_add_sightings(&scene->schedule, player.host_tid, actor->sightings);
    }
    add_silent_collectors(scene);
    return judge_fit(scene, process, voted);
}

void scene_finish(struct scene *scene)
{
    schedule_finish(&scene->schedule);
    list_clear(&scene->players);
}

const struct player *scene_suspender(const struct scene *scene)
{
    return LIST_AT(scene->players, struct player, 0);
}

const struct player *scene_player_of(const struct scene *scene, const struct actor *actor)
{
    LIST_EACH(const struct player, player, scene->players)
        if (player->actor == actor)
            return player;
    g_assert_not_reached();
}

const struct player *scene_find_player(const struct scene *scene, int64_t host_tid)
{
    LIST_EACH(const struct player, player, scene->players)
        if (player->host_tid == host_tid && host_tid != UNKNOWN)
            return player;
    return NULL;
}

enum culprit_kind scene_kind_of(const struct scene *scene, int64_t host_tid)
{
    const struct player *player = scene_find_player(scene, host_tid);

    if (player)
        return player->collects ? CULPRIT_GC : CULPRIT_OWN;
    return scene->host_pid != UNKNOWN && task_pid(scene, host_tid) == scene->host_pid ? CULPRIT_OWN
                                                                                      : CULPRIT_PROCESS;
}

const char *scene_comm_of(const struct scene *scene, int64_t host_tid)
{
    const struct task *task = sched_log_task(scene->schedule.log, host_tid);

    return task ? name_intern(task->comm) : NULL;
}

int64_t scene_pid_of(const struct scene *scene, int64_t host_tid)
{
    return scene_find_player(scene, host_tid) ? scene->host_pid : task_pid(scene, host_tid);
}

int64_t scene_own_tid(const struct scene *scene, const struct player *player)
{
    if (player->actor)
        return player->actor->tid;
    return scene->same_ids ? player->host_tid : UNKNOWN;
}

const char *scene_name_of(const struct scene *scene, const struct player *player)
{
    return player->actor && player->actor->name ? player->actor->name
                                                : scene_comm_of(scene, player->host_tid);
}

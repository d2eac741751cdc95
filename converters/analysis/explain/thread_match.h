/* A suspension laid over a kernel trace: the schedule around it, and who is who in that. */
#ifndef PAUSETRACE_ANALYSIS_EXPLAIN_THREAD_MATCH_H
#define PAUSETRACE_ANALYSIS_EXPLAIN_THREAD_MATCH_H

#include "converters/analysis/kernel/schedule.h"
#include "converters/analysis/runtime/process.h"

/* A thread of the traced process. */
struct player {
    int64_t host_tid;          /* The kernel trace's id for it, or UNKNOWN. */
    const struct actor *actor; /* Borrowed; NULL for a GC thread that only the kernel trace shows. */
    bool collects;
};

struct scene {
    const struct suspension *suspension; /* Borrowed. */
    struct schedule schedule;
    bool same_ids; /* The process's ids are known to be the kernel trace's. */
    int64_t host_pid;
    GArray *players; /* struct player; the suspender is first */
};

enum scene_fit {
    SCENE_FITS,
    SCENE_UNSEEN,      /* The trace does not show the suspender. */
    SCENE_CONTRADICTS, /* It has the suspender off the CPU while that was emitting events. */
};

/*
 * Matches the threads by where they were seen: an event of the runtime names its CPU, and the schedule
 * says who held that CPU. So it works in any pid namespace.
 */
enum scene_fit scene_init(struct scene *scene, const struct process *process,
                          const struct suspension *suspension, const struct sched_log *log);
void scene_finish(struct scene *scene);

const struct player *scene_suspender(const struct scene *scene);
const struct player *scene_player_of(const struct scene *scene, const struct actor *actor);

/* NULL if that thread took no known part. */
const struct player *scene_find_player(const struct scene *scene, int64_t host_tid);

enum culprit_kind scene_kind_of(const struct scene *scene, int64_t host_tid);

/* Interned, or NULL. */
const char *scene_comm_of(const struct scene *scene, int64_t host_tid);

int64_t scene_pid_of(const struct scene *scene, int64_t host_tid);

/* The id by which the process knows the player, or UNKNOWN. */
int64_t scene_own_tid(const struct scene *scene, const struct player *player);

/* Its managed name, or failing that the kernel's. */
const char *scene_name_of(const struct scene *scene, const struct player *player);

#endif

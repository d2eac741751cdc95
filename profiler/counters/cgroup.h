/* Emits cgroup_counters. */
#ifndef PAUSETRACE_PROFILER_COUNTERS_CGROUP_H
#define PAUSETRACE_PROFILER_COUNTERS_CGROUP_H

/* Looks for the quota again, for the next pause to use. Not for a GC callback. */
void cgroup_refresh(void);

/* Called by the suspender. Both samples of a pause are of the same cgroup. */
void cgroup_sample_at_start(void);
void cgroup_sample_at_end(void);

/* Closes the descriptors. No callback may be running. */
void cgroup_finish(void);

#endif

#include "converters/analysis/kernel/places.h"

#include "converters/base/duration.h"
#include "converters/base/name.h"
#include "converters/base/span.h"

struct stay {
    struct span span;
    const char *cgroup;
    const char *container;
};

/* A pause is explained a while after its end, when the process may have moved, or its id be another's. */
struct stays {
    struct stay last;
    struct stay before;
};

void places_add(GHashTable **places, const struct sched_event *event)
{
    if (event->pid <= 0 || event->pid > INT32_MAX || event->lasts_ms < 0 || event->lasts_ms > INT32_MAX)
        return;
    if (!*places)
        *places = g_hash_table_new_full(NULL, NULL, NULL, g_free);

    struct stays *stays = g_hash_table_lookup(*places, GINT_TO_POINTER(event->pid));
    int64_t lasts_ns = event->lasts_ms * MILLISECOND_NS;
    if (!stays)
        g_hash_table_insert(*places, GINT_TO_POINTER(event->pid), stays = g_new0(struct stays, 1));
    stays->before = stays->last;
    stays->last = (struct stay){{event->time_ns, MIN(event->time_ns, FOREVER - lasts_ns) + lasts_ns},
                                name_intern(event->cgroup),
                                name_intern(event->container)};
}

void places_describe(GHashTable *places, struct pause *pause)
{
    struct span span = {pause->start_ns, pause->start_ns + pause->duration_ns};

    LIST_EACH(struct culprit, culprit, pause->culprits) {
        const struct stays *stays =
            places ? g_hash_table_lookup(places, GINT_TO_POINTER(culprit->pid)) : NULL;
        if (!stays || culprit->cgroup)
            continue;

        const struct stay *stay = span_overlap(stays->last.span, span) ? &stays->last : &stays->before;
        if (span_overlap(stay->span, span)) {
            culprit->cgroup = stay->cgroup;
            culprit->container = stay->container;
        }
    }
}

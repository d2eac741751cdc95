/* Hears from LTTng, as it ends, of each pause or stall over a limit. session_end() removes the triggers. */
#ifndef PAUSETRACE_CLI_RECORD_LTTNG_TRIGGER_H
#define PAUSETRACE_CLI_RECORD_LTTNG_TRIGGER_H

#include <stdint.h>
#include <sys/types.h>

#include "converters/base/error.h"

struct trigger {
    pid_t listener; /* liblttng-ctl has no descriptor to poll, so a child waits there and writes to a pipe. */
    int fd;         /* Readable when trigger_take() has news. */
};

#define TRIGGER_NONE ((struct trigger){.fd = -1})

/* Returns once it is armed. `filter` accepts the events of the processes that count. */
bool trigger_init(struct trigger *trigger, const char *session, const char *filter, int64_t slower_than_ns,
                  GError **error);
void trigger_finish(struct trigger *trigger);

/* Lowers `*start_ns` to about when each newly heard one began. Fails once LTTng is gone. */
bool trigger_take(struct trigger *trigger, int64_t *start_ns, GError **error);

#endif

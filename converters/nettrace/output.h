/* Writes one process's events, in time order, as a nettrace file of format 4 whose ticks are nanoseconds. */
#ifndef PAUSETRACE_NETTRACE_OUTPUT_H
#define PAUSETRACE_NETTRACE_OUTPUT_H

#include "converters/nettrace/blocks.h"
#include "converters/nettrace/host_events.h"

/* An event has at most 64 KB. */
#define NETTRACE_RECORD_MAX_BYTES 65536

enum nettrace_provider {
    NETTRACE_PROVIDER_RUNTIME,
    NETTRACE_PROVIDER_PRIVATE,
    NETTRACE_PROVIDER_HOST,
};

/* As a session asks for them. */
extern const char *const nettrace_provider_names[];

struct nettrace_record_type {
    uint8_t provider; /* enum nettrace_provider */
    uint8_t version;
    uint16_t id;
};

struct nettrace_record {
    int64_t time_ns;
    uint32_t tid;
    uint32_t host_tid; /* 0 if it is not known. */
    struct nettrace_record_type type;
    uint32_t size;
    uint8_t payload[];
};

/* Free both with g_free(). The second takes a value for each of the layout's fields. */
struct nettrace_record *nettrace_record_create(struct nettrace_record_type type, int64_t time_ns,
                                               uint32_t tid, const void *payload, uint32_t size);
struct nettrace_record *nettrace_record_create_host(enum nettrace_host_event event, int64_t time_ns,
                                                    uint32_t tid, const int64_t *numbers, size_t count,
                                                    const char *const *strings);

struct nettrace_output;

/* The descriptor is borrowed. */
struct nettrace_output *nettrace_output_create(int fd, const struct nettrace_header *header);
void nettrace_output_destroy(struct nettrace_output *output);

/* Defines a type, which shows that its events were asked for even if none comes. */
void nettrace_output_declare(struct nettrace_output *output, struct nettrace_record_type type);

/* One that is earlier than the last gets the time of that. */
void nettrace_output_add(struct nettrace_output *output, const struct nettrace_record *record);

/* Both write out what is held, and return the errno of the first write that ever failed, or 0. */
int nettrace_output_flush(struct nettrace_output *output);
int nettrace_output_end(struct nettrace_output *output);

#endif

/* A CTF packet's header, as LTTng's tracers write it on a 64-bit machine, and as ours do. */
#ifndef PAUSETRACE_CLI_RECORD_LTTNG_PACKET_HEADER_H
#define PAUSETRACE_CLI_RECORD_LTTNG_PACKET_HEADER_H

#include <stdint.h>

#include "cli/capture.h"

struct __attribute__((packed)) packet_header {
    uint32_t magic;
    uint8_t uuid[16];
    uint32_t stream_class;
    uint64_t stream;
    int64_t begin_ns;
    int64_t end_ns;
    uint64_t content_bits;
    uint64_t packet_bits;
    uint64_t sequence;
    uint64_t discarded_events;
    uint32_t cpu;
};

#endif

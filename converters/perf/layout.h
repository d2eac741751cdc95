/*
 * The numbers of the file format that linux/perf_event.h does not give: perf's own, from its
 * tools/perf/Documentation/perf.data-file-format.txt, and the kernel's that older headers lack.
 */
#ifndef PAUSETRACE_PERF_LAYOUT_H
#define PAUSETRACE_PERF_LAYOUT_H

#include <linux/perf_event.h>

#define RECORD_HEADER_BYTES 8
#define PIPE_HEADER_BYTES 16
#define FILE_HEADER_BYTES 104
#define SECTION_ENTRY_BYTES 16 /* An offset and a size. */

enum user_record {
    USER_RECORD_FIRST = 64,
    USER_RECORD_ATTR = 64,
    USER_RECORD_TRACING_DATA = 66,
    USER_RECORD_FINISHED_ROUND = 68,
    USER_RECORD_ID_INDEX = 69,
    USER_RECORD_AUXTRACE = 71,
    USER_RECORD_THREAD_MAP = 73,
    USER_RECORD_EVENT_UPDATE = 78,
    USER_RECORD_FEATURE = 80,
    USER_RECORD_COMPRESSED = 81,
    USER_RECORD_COMPRESSED2 = 83,
};

enum feature {
    FEATURE_TRACING_DATA = 1,
    FEATURE_HOSTNAME = 3,
    FEATURE_OSRELEASE = 4,
    FEATURE_CMDLINE = 11,
    FEATURE_EVENT_DESC = 12,
    FEATURE_DIR_FORMAT = 24,
    FEATURE_CLOCK_DATA = 29,
    FEATURE_BITS = 256,
};

/* Positions in the bit field of struct perf_event_attr. */
enum attr_flag {
    ATTR_FREQ = 10,
    ATTR_SAMPLE_ID_ALL = 18,
    ATTR_USE_CLOCKID = 25,
    ATTR_WRITE_BACKWARD = 27,
};

#define EVENT_UPDATE_NAME 2
#define READ_FORMAT_LOST (1U << 4)       /* Linux 6.0. */
#define MISC_LOST_SAMPLES_BPF (1U << 15) /* perf 6.4: dropped by the user's filter, and so not lost. */

#endif

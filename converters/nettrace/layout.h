/* The numbers of formats 4 and 5 that both the reader and the writer need. blocks.h names the specifications.
 */
#ifndef PAUSETRACE_NETTRACE_LAYOUT_H
#define PAUSETRACE_NETTRACE_LAYOUT_H

#define SERIALIZER "!FastSerialization.1"

/* What brackets a serialised object. */
enum tag {
    TAG_NULL = 1,
    TAG_BEGIN = 5,
    TAG_END = 6,
};

#define BLOCK_VERSION 2
#define BLOCK_HEADER_BYTES 20
#define BLOCK_COMPRESSED 1

/* What the compressed header of a row has. */
enum row_flag {
    ROW_TYPE = 1,
    ROW_WRITER = 2,
    ROW_THREAD = 4,
    ROW_STACK = 8,
    ROW_ACTIVITY = 16, /* In format 6, the labels. */
    ROW_RELATED_ACTIVITY = 32,
    ROW_SORTED = 64,
    ROW_SIZE = 128,
};

#endif

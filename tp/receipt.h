/*
 * Tells the emitter of an event whether any session took it.
 *
 * LTTng calls a tracepoint enabled even if every session's filter rejects this process. But a probe evaluates
 * all fields in order for a filter, and only the written ones for a record. So a written field signs the
 * receipt, and two unwritten ones around it undo the signature that a filter causes.
 */
#ifndef PAUSETRACE_TP_RECEIPT_H
#define PAUSETRACE_TP_RECEIPT_H

#include <stdbool.h>

struct tp_receipt {
    bool taken;
    bool saved;
};

static inline bool tp_receipt_save(struct tp_receipt *receipt)
{
    return receipt->saved = receipt->taken;
}

/* For a string field, which is measured before there is known to be room for the event. */
static inline const char *tp_receipt_sign(struct tp_receipt *receipt, const char *text)
{
    receipt->taken = true;
    return text;
}

static inline bool tp_receipt_restore(struct tp_receipt *receipt)
{
    return receipt->taken = receipt->saved;
}

#endif

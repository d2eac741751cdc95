/* A binary heap of pointers in a GPtrArray. The element at index 0 precedes all the others. */
#ifndef PAUSETRACE_BASE_HEAP_H
#define PAUSETRACE_BASE_HEAP_H

#include <glib.h>
#include <stdbool.h>

typedef bool heap_precedes(const void *left, const void *right);

static inline void heap_push(GPtrArray *heap, void *element, heap_precedes *precedes)
{
    guint at = heap->len;

    g_ptr_array_add(heap, element);
    for (; at > 0 && precedes(element, heap->pdata[(at - 1) / 2]); at = (at - 1) / 2)
        heap->pdata[at] = heap->pdata[(at - 1) / 2];
    heap->pdata[at] = element;
}

/* Restores the order after the first element has changed. */
static inline void heap_sink_first(GPtrArray *heap, heap_precedes *precedes)
{
    void *element = heap->pdata[0];
    guint at = 0;

    for (guint child; (child = 2 * at + 1) < heap->len; at = child) {
        if (child + 1 < heap->len && precedes(heap->pdata[child + 1], heap->pdata[child]))
            child++;
        if (!precedes(heap->pdata[child], element))
            break;
        heap->pdata[at] = heap->pdata[child];
    }
    heap->pdata[at] = element;
}

/* Takes the first element out of a heap that is not empty. */
static inline void *heap_pop(GPtrArray *heap, heap_precedes *precedes)
{
    void *first = g_ptr_array_steal_index_fast(heap, 0);

    if (heap->len)
        heap_sink_first(heap, precedes);
    return first;
}

#endif

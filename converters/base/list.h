/* Typed access to a GArray that is created by its first element: NULL is an empty list. */
#ifndef PAUSETRACE_BASE_LIST_H
#define PAUSETRACE_BASE_LIST_H

#include <glib.h>
#include <stdint.h>

static inline guint list_length(const GArray *list)
{
    return list ? list->len : 0;
}

/* Creates the list if it is NULL, for those whose being NULL means that they were not recorded. */
static inline void list_ensure(GArray **list, size_t element_size)
{
    if (!*list)
        *list = g_array_new(FALSE, TRUE, (guint)element_size);
}

/* Appends a zeroed element, whose address holds until the list next grows. */
static inline void *list_grow(GArray **list, size_t element_size)
{
    list_ensure(list, element_size);
    g_array_set_size(*list, (*list)->len + 1);
    return (*list)->data + (size_t)((*list)->len - 1) * element_size;
}

static inline void list_sort(GArray *list, GCompareFunc compare)
{
    if (list)
        g_array_sort(list, compare);
}

/* In a list that is sorted by the int64_t at `offset`: the index of the first with `least` or more, or the
 * length. */
static inline guint list_search(GArray *list, size_t offset, int64_t least)
{
    guint low = 0;
    guint high = list_length(list);
    size_t size = high ? g_array_get_element_size(list) : 0;

    while (low < high) {
        guint middle = low + (high - low) / 2;
        if (G_STRUCT_MEMBER(int64_t, list->data, middle * size + offset) >= least)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static inline void list_clear(GArray **list)
{
    if (*list)
        g_array_unref(*list);
    *list = NULL;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type name. */
#define LIST_ADD(list, type) ((type *)list_grow(&(list), sizeof(type)))
#define LIST_AT(list, type, index) (&g_array_index((list), type, (index)))
#define LIST_LAST(list, type) (list_length(list) ? LIST_AT(list, type, (list)->len - 1) : NULL)

/* The list must not grow inside the loop. */
#define LIST_EACH(type, item, list)                                 \
    for (type *item = (list) ? (type *)(void *)(list)->data : NULL; \
         item && item < (type *)(void *)(list)->data + (list)->len; item++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* -1, 0 or 1, for sort functions. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

#endif

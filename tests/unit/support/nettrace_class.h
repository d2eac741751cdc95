/* source.pausetrace.nettrace without its plugin, for perf_graph_run(), whose checks hold for any source. */
#ifndef PAUSETRACE_TESTS_UNIT_SUPPORT_NETTRACE_CLASS_H
#define PAUSETRACE_TESTS_UNIT_SUPPORT_NETTRACE_CLASS_H

#include "converters/plugin/nettrace/source.h"

static inline const bt_component_class_source *nettrace_class(void)
{
    static bt_component_class_source *class;

    if (class)
        return class;
    bt_message_iterator_class *iterator = bt_message_iterator_class_create(nettrace_iterator_next);
    bt_message_iterator_class_set_initialize_method(iterator, nettrace_iterator_initialize);
    bt_message_iterator_class_set_finalize_method(iterator, nettrace_iterator_finalize);
    class = bt_component_class_source_create("nettrace", iterator);
    bt_component_class_source_set_initialize_method(class, nettrace_source_initialize);
    bt_component_class_source_set_finalize_method(class, nettrace_source_finalize);
    bt_message_iterator_class_put_ref(iterator);
    return class;
}

#endif

/*
 * What the runtime tells of objects, classes, methods and stacks. It checks no id: each must be one that it
 * gave, of something that has not been unloaded.
 */
#ifndef PAUSETRACE_PROFILER_CLR_REFLECTION_H
#define PAUSETRACE_PROFILER_CLR_REFLECTION_H

#include <stdbool.h>
#include <stddef.h>

#include "profiler/clr/abi.h"

#define MAX_TYPE_ARGUMENTS 20

/* A row of a module's metadata: the table is in the token's top byte. */
struct definition {
    uintptr_t module;
    uint32_t token;
};

struct class_facts {
    uint32_t rank; /* Not 0 for an array, of which only `element` is known. */
    uintptr_t element;
    struct definition definition;
    uint32_t argument_count;
    uintptr_t arguments[MAX_TYPE_ARGUMENTS]; /* Those of the enclosing types first. */
};

/*
 * The size is not rounded. A Server GC thread gets CORPROF_E_NOT_MANAGED_THREAD once
 * GarbageCollectionFinished has been called, for any profiler, though the heap is as it was in that callback.
 */
hresult reflect_object(uintptr_t object, uintptr_t *class, size_t *size);

/* False for a pointer type, which has no definition. */
bool reflect_class(uintptr_t class, struct class_facts *facts);
bool reflect_function(uintptr_t function, struct definition *definition);

/* Where the module's file is in memory, or NULL. It is `flat` unless its sections were mapped one by one. */
const uint8_t *reflect_image(uintptr_t module, bool *flat);

/*
 * The name of a type, with its namespace, or of a method, and the type that it is in, or 0. This turns the
 * module's metadata into its slower, writable form for good, so it is for modules that are made at run time.
 */
bool reflect_name(struct definition definition, char16_t *name, uint32_t capacity, uint32_t *parent);

/* The functions on the calling thread's stack, innermost first. Returns how many, or 0 on failure. */
size_t reflect_own_stack(uintptr_t *functions, size_t capacity);

#endif

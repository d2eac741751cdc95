#include "profiler/inspect/objects.h"

#include <stdlib.h>

#include "profiler/base/numbers.h"
#include "profiler/base/system.h"
#include "profiler/clr/reflection.h"
#include "profiler/clr/runtime.h"

#define WORD sizeof(uintptr_t)
#define CACHE_LINE 64
#define LEAST_OBJECT_SIZE (3 * WORD)
#define HAS_COMPONENTS UINT32_C(0x80000000)

#define SHAPE_BITS 12
#define SHAPES (1U << SHAPE_BITS)
#define MAX_SHAPES ((size_t)SHAPES / 4 * 3)

#define FIRST_OBJECTS 3
#define SHORT_WALK_OBJECTS 512
#define SHORT_WALK_BYTES (SHORT_WALK_OBJECTS * LEAST_OBJECT_SIZE)
#define OBJECTS_PER_CLOCK 4096

/* Larger objects are on the large object heap, where they have a range each, or nearly. */
#define LOOK_BACK_BYTES 85000

/*
 * An object begins with the address of its class, and an array or a string goes on with its length. How a
 * class begins is part of the runtime's contract with its collectors (gc/env/gcenv.object.h).
 */
struct class_head {
    uint32_t flags; /* With HAS_COMPONENTS, the low half is the size of one. */
    uint32_t base_size;
};

/* In later versions, that is relied on only where the runtime can be asked to confirm it. */
#define LAST_KNOWN_VERSION 10

struct shape {
    uintptr_t class;
    uint32_t base_size;
    uint32_t component_size;
};

static struct shape shapes[SHAPES];
static size_t shape_count;
static uintptr_t lowest_class;
static uintptr_t highest_class;
static uint32_t shapes_era;
static bool checking; /* The runtime answers for objects in this GC. */
static bool unsound;

static void read_memory(uintptr_t address, void *value, size_t size)
{
    memcpy(value, (const void *)address, size); /* NOLINT(performance-no-int-to-ptr) */
}

static uintptr_t word_at(uintptr_t address)
{
    uintptr_t word;

    read_memory(address, &word, sizeof word);
    return word;
}

static uint32_t half_word_at(uintptr_t address)
{
    uint32_t half;

    read_memory(address, &half, sizeof half);
    return half;
}

static size_t round_to_words(size_t size)
{
    return (size + WORD - 1) & ~(WORD - 1);
}

static size_t size_of(struct shape shape, uintptr_t object)
{
    size_t components = shape.component_size ? half_word_at(object + WORD) : 0;

    return round_to_words(shape.base_size + components * shape.component_size);
}

/* The class's place, or the empty one that would be. */
static struct shape *place_of(uintptr_t class)
{
    size_t index = spread(class, SHAPE_BITS);

    while (shapes[index].class && shapes[index].class != class)
        index = (index + 1) % SHAPES;
    return &shapes[index];
}

/* Of an object that is certain to be one. The first of each class is checked with the runtime. */
static struct shape learn(uintptr_t object)
{
    struct class_head head;
    uintptr_t class = word_at(object);
    uintptr_t told_class;
    size_t told_size = 0;

    if (checking && (reflect_object(object, &told_class, &told_size) != S_OK || told_class != class))
        return (struct shape){0};
    read_memory(class, &head, sizeof head);
    struct shape shape = {class, head.base_size, head.flags & HAS_COMPONENTS ? head.flags & 0xFFFF : 0};
    if (checking && size_of(shape, object) != round_to_words(told_size))
        return (struct shape){0};

    if (shape_count < MAX_SHAPES) {
        *place_of(class) = shape;
        shape_count++;
        lowest_class = class < lowest_class ? class : lowest_class;
        highest_class = class > highest_class ? class : highest_class;
    }
    return shape;
}

/* Moves the point's start towards it by at most that many objects. Returns its class on getting there. */
static uintptr_t walk(struct point *point, size_t objects)
{
    struct shape shape = {0};
    uintptr_t object = point->start;

    for (; objects && !unsound && point->end - object >= LEAST_OBJECT_SIZE; objects--) {
        uintptr_t class = word_at(object);
        if (class != shape.class) {
            shape = *place_of(class);
            if (!shape.class && class && class % WORD == 0)
                shape = learn(object);
        }
        size_t size = size_of(shape, object);
        if (size < LEAST_OBJECT_SIZE || size > point->end - object)
            break;
        if (point->at - object < size)
            return class;
        object += size;
    }
    unsound |= objects > 0;
    point->start = object;
    return 0;
}

/* The word before an object is its header, whose first half is padding that the runtime keeps at 0. */
static uintptr_t look_back(struct point point)
{
    uintptr_t last = point.at - point.start > LOOK_BACK_BYTES ? point.at - LOOK_BACK_BYTES : point.start;
    uintptr_t first = point.at < point.end - LEAST_OBJECT_SIZE ? point.at : point.end - LEAST_OBJECT_SIZE;

    for (uintptr_t object = first & ~(WORD - 1); object >= last; object -= WORD) {
        uintptr_t class = word_at(object);
        if (class - lowest_class > highest_class - lowest_class ||
            (object > point.start && half_word_at(object - WORD) != 0))
            continue;
        struct shape shape = *place_of(class);
        size_t size = size_of(shape, object);
        if (shape.class && size <= point.end - object)
            return point.at - object < size ? class : 0;
    }
    return 0;
}

static bool is_known_version(void)
{
    char version[24];

    runtime_version(version, sizeof version);
    return version[0] && strtol(version, NULL, 10) <= LAST_KNOWN_VERSION;
}

bool objects_begin(struct point any, uint32_t era)
{
    uintptr_t class;
    size_t size;

    if (era != shapes_era) {
        if (shape_count)
            memset(shapes, 0, sizeof shapes);
        shape_count = highest_class = 0;
        lowest_class = UINTPTR_MAX;
        shapes_era = era;
    }
    if (unsound)
        return false;
    hresult result = reflect_object(any.start, &class, &size);

    checking = result == S_OK;
    return checking || (result == CORPROF_E_NOT_MANAGED_THREAD && is_known_version());
}

bool objects_are_sound(void)
{
    return !unsound;
}

void objects_prefetch(struct point point)
{
    /* NOLINTBEGIN(performance-no-int-to-ptr) */
    __builtin_prefetch((const void *)point.start);
    __builtin_prefetch((const void *)point.at);
    __builtin_prefetch((const void *)(point.at - CACHE_LINE));
    /* NOLINTEND(performance-no-int-to-ptr) */
}

uintptr_t objects_class_at(struct point point)
{
    uintptr_t class = walk(&point, FIRST_OBJECTS);

    if (!class && !unsound && point.end - point.start >= LEAST_OBJECT_SIZE)
        class = look_back(point);
    return class || point.at - point.start > SHORT_WALK_BYTES ? class : walk(&point, SHORT_WALK_OBJECTS + 1);
}

uintptr_t objects_walk_to(struct point point, int64_t deadline_ns)
{
    uintptr_t class = 0;

    while (!class && !unsound && clock_ns(CLOCK_THREAD_CPUTIME_ID) < deadline_ns)
        class = walk(&point, OBJECTS_PER_CLOCK);
    return class;
}

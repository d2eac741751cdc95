#include "profiler/inspect/spelling.h"

#include <string.h>

#include "profiler/base/utf16.h"
#include "profiler/clr/reflection.h"
#include "profiler/inspect/metadata.h"

/* These bound the use of the stack, which may be that of any of the application's threads. */
#define MAX_DEPTH 6
#define MAX_NESTING 8
#define MAX_RANKS 8

#define CUT_MARK "..."

struct text {
    char *bytes; /* Borrowed: NAME_SIZE of them, which always hold a string. */
    size_t length;
    bool cut;
};

struct module {
    uintptr_t id;
    bool has_tables;
    struct metadata tables;
};

/* A type and those that it is nested in, innermost first. */
struct nesting {
    uint32_t tokens[MAX_NESTING];
    size_t count;
};

static void add_bytes(struct text *text, const char *bytes, size_t length)
{
    size_t room = NAME_SIZE - sizeof CUT_MARK - text->length;

    if (text->cut)
        return;
    text->cut = length > room;
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): `room` is less than the length. */
    for (length = text->cut ? room : length; text->cut && length && (bytes[length] & 0xC0) == 0x80;)
        length--;
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    memcpy(text->bytes + text->length, text->cut ? CUT_MARK : "", text->cut ? sizeof CUT_MARK : 1);
}

static void add(struct text *text, const char *string)
{
    add_bytes(text, string, strlen(string));
}

static void add_utf16(struct text *text, const char16_t *units)
{
    const char16_t *end = units;

    while (*end)
        end++;
    while (units < end) {
        char bytes[UTF8_MAX_BYTES];
        add_bytes(text, bytes, utf16_take_as_utf8(&units, end, bytes));
    }
}

static struct text text_in(char *bytes)
{
    bytes[0] = '\0';
    return (struct text){bytes, 0, false};
}

static void module_init(struct module *module, uintptr_t id)
{
    bool flat;
    const uint8_t *image = reflect_image(id, &flat);

    module->id = id;
    module->has_tables = image && metadata_init(&module->tables, image, flat);
}

/* The name as the metadata has it, after its namespace. */
__attribute__((noinline)) static bool read_name(const struct module *module, uint32_t token,
                                                char name[NAME_SIZE], uint32_t *parent)
{
    struct text text = text_in(name);
    struct metadata_name found;
    char16_t units[NAME_SIZE];

    if (!module->has_tables) {
        if (!reflect_name((struct definition){module->id, token}, units, NAME_SIZE, parent))
            return false;
        add_utf16(&text, units);
        return true;
    }
    if (!metadata_name(&module->tables, token, &found))
        return false;
    add(&text, found.space);
    add(&text, *found.space ? "." : "");
    add(&text, found.name);
    *parent = found.parent;
    return true;
}

__attribute__((noinline)) static bool find_nesting(const struct module *module, uint32_t token,
                                                   struct nesting *nesting)
{
    char name[NAME_SIZE];

    for (nesting->count = 0; token && nesting->count < MAX_NESTING;) {
        nesting->tokens[nesting->count++] = token;
        if (!read_name(module, token, name, &token))
            return false;
    }
    return nesting->count > 0;
}

/* Adds the name of List`1 without its ending, and returns how many generic parameters that stood for. */
__attribute__((noinline)) static uint32_t add_bare_name(struct text *text, const struct module *module,
                                                        uint32_t token)
{
    char name[NAME_SIZE];
    uint32_t parent;
    uint32_t arity = 0;

    if (!read_name(module, token, name, &parent))
        return 0;
    char *mark = strrchr(name, '`');
    size_t digits = mark ? strspn(mark + 1, "0123456789") : 0;
    if (digits && digits <= 2 && !mark[1 + digits]) {
        for (size_t i = 1; i <= digits; i++)
            arity = arity * 10 + (uint32_t)(mark[i] - '0');
        *mark = '\0';
    }
    add(text, name);
    return arity;
}

static bool add_class(struct text *text, uintptr_t class, unsigned depth);

/* NOLINTNEXTLINE(misc-no-recursion): MAX_DEPTH bounds it. */
static bool add_defined_class(struct text *text, const struct class_facts *facts, unsigned depth)
{
    struct module module;
    struct nesting nesting;
    uint32_t used = 0;

    module_init(&module, facts->definition.module);
    if (!find_nesting(&module, facts->definition.token, &nesting))
        return false;
    for (size_t level = nesting.count; level-- > 0;) {
        uint32_t end = used + add_bare_name(text, &module, nesting.tokens[level]);
        if (level == 0 || end > facts->argument_count)
            end = facts->argument_count;
        for (uint32_t i = used; i < end && !text->cut; i++) {
            add(text, i == used ? "<" : ", ");
            if (depth == MAX_DEPTH || !add_class(text, facts->arguments[i], depth + 1))
                add(text, CUT_MARK);
        }
        add(text, end > used ? ">" : "");
        add(text, level ? "." : "");
        used = end;
    }
    return true;
}

/* C# puts the outermost array's brackets first: int[][,] is an array of int[,]. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool add_class(struct text *text, uintptr_t class, unsigned depth)
{
    struct class_facts facts;
    uint32_t ranks[MAX_RANKS];
    size_t arrays = 0;
    bool known = reflect_class(class, &facts);

    while (known && facts.rank && arrays < MAX_RANKS) {
        ranks[arrays++] = facts.rank;
        known = facts.element && reflect_class(facts.element, &facts);
    }
    if (!known && arrays)
        add(text, "void*"); /* The runtime does not tell what a pointer points to. */
    else if (!known || facts.rank || !add_defined_class(text, &facts, depth))
        return false;
    for (size_t i = 0; i < arrays; i++) {
        add(text, "[");
        for (uint32_t rank = 1; rank < ranks[i]; rank++)
            add(text, ",");
        add(text, "]");
    }
    return true;
}

bool spell_type(uintptr_t class, char name[NAME_SIZE])
{
    struct text text = text_in(name);

    return add_class(&text, class, 0) && text.length;
}

static void add_parameters(struct text *text, const struct module *module, uint32_t owner, uint32_t first,
                           uint32_t end)
{
    uint32_t index = first;

    for (const char *name; module->has_tables && index < end &&
                           (name = metadata_generic_parameter(&module->tables, owner, index));
         index++) {
        add(text, index == first ? "<" : ", ");
        add(text, name);
    }
    add(text, index > first ? ">" : "");
}

/*
 * The C# compiler names what it makes of method M as <M>d__1 (a state machine), <M>b__1_0 (a lambda) and
 * <M>g__Local|1_0, and wraps one in another: <<M>b__1_0>d.
 */
static void add_source_name(struct text *text, const char *name)
{
    size_t wraps = strspn(name, "<");

    name += wraps;
    add_bytes(text, name, wraps ? strcspn(name, "<>") : strlen(name));
    for (unsigned open = 0; wraps && *name; name++) {
        if (*name == '<') {
            open++;
        } else if (*name == '>' && open) {
            open--;
        } else if (*name == '>') {
            wraps--;
            if (strncmp(name, ">b__", 4) == 0)
                add(text, ".lambda");
            if (strncmp(name, ">g__", 4) == 0) {
                add(text, ".");
                add_bytes(text, name + 4, strcspn(name + 4, "|>"));
            }
        }
    }
}

/* Whether it is a name of that kind, which those of <Module> and <>c are not. */
static bool names_its_source(const char *name)
{
    const char *end = strrchr(name, '>');

    return name[0] == '<' && name[1] != '>' && end && end[1];
}

bool spell_method(uintptr_t function, char name[NAME_SIZE])
{
    struct text text = text_in(name);
    struct definition definition;
    struct module module;
    struct nesting nesting;
    char method[NAME_SIZE];
    char type[NAME_SIZE];
    uint32_t parent;

    if (!reflect_function(function, &definition))
        return false;
    module_init(&module, definition.module);
    if (!read_name(&module, definition.token, method, &parent) || !find_nesting(&module, parent, &nesting))
        return false;

    const char *source = method;
    for (uint32_t used = 0; nesting.count-- > 0;) {
        uint32_t token = nesting.tokens[nesting.count];
        if (!read_name(&module, token, type, &parent))
            return false;
        if (parent && nesting.count == 0 && names_its_source(type) && strcmp(method, "MoveNext") == 0) {
            source = type;
        } else if (!parent || strncmp(type, "<>c", 3) != 0) {
            uint32_t arity = add_bare_name(&text, &module, token);
            add_parameters(&text, &module, token, used, used + arity);
            add(&text, ".");
            used += arity;
        }
    }
    if (names_its_source(source)) {
        add_source_name(&text, source);
    } else {
        add(&text, source);
        add_parameters(&text, &module, definition.token, 0, MAX_TYPE_ARGUMENTS);
    }
    return true;
}

#include "profiler/clr/reflection.h"

#include "profiler/clr/runtime.h"

#define S_FALSE ((hresult)1)
#define MODULE_DYNAMIC 0x4
#define MODULE_FLAT_LAYOUT 0x20
#define TABLE_OF_METHODS 0x06

/* ICorProfilerInfo12. */
enum reflection_slot {
    SLOT_GET_CLASS_FROM_OBJECT = 3,
    SLOT_IS_ARRAY_CLASS = 11,
    SLOT_GET_FUNCTION_INFO = 15,
    SLOT_GET_MODULE_METADATA = 21,
    SLOT_DO_STACK_SNAPSHOT = 36,
    SLOT_GET_CLASS_ID_INFO_2 = 41,
    SLOT_GET_MODULE_INFO_2 = 70,
    SLOT_GET_OBJECT_SIZE_2 = 80,
};

/* IMetaDataImport. */
enum import_slot {
    SLOT_GET_TYPE_DEF_PROPS = 12,
    SLOT_GET_METHOD_PROPS = 30,
    SLOT_GET_NESTED_CLASS_PROPS = 62,
};

static const struct guid metadata_import = {
    0x7DAC8207, 0xD3AE, 0x4C75, {0x9B, 0x67, 0x92, 0x80, 0x1A, 0x49, 0x7D, 0x44}};

hresult reflect_object(uintptr_t object, uintptr_t *class, size_t *size)
{
    struct com_object *info = runtime_info();
    hresult result = METHOD(info, SLOT_GET_CLASS_FROM_OBJECT, uintptr_t, uintptr_t *)(info, object, class);

    return result == S_OK ? METHOD(info, SLOT_GET_OBJECT_SIZE_2, uintptr_t, size_t *)(info, object, size)
                          : result;
}

bool reflect_class(uintptr_t class, struct class_facts *facts)
{
    struct com_object *info = runtime_info();

    *facts = (struct class_facts){0};
    return METHOD(info, SLOT_IS_ARRAY_CLASS, uintptr_t, void *, uintptr_t *,
                  uint32_t *)(info, class, NULL, &facts->element, &facts->rank) == S_OK ||
           METHOD(info, SLOT_GET_CLASS_ID_INFO_2, uintptr_t, uintptr_t *, uint32_t *, void *, uint32_t,
                  uint32_t *, uintptr_t *)(info, class, &facts->definition.module, &facts->definition.token,
                                           NULL, MAX_TYPE_ARGUMENTS, &facts->argument_count,
                                           facts->arguments) == S_OK;
}

bool reflect_function(uintptr_t function, struct definition *definition)
{
    struct com_object *info = runtime_info();

    return METHOD(info, SLOT_GET_FUNCTION_INFO, uintptr_t, void *, uintptr_t *,
                  uint32_t *)(info, function, NULL, &definition->module, &definition->token) == S_OK;
}

const uint8_t *reflect_image(uintptr_t module, bool *flat)
{
    struct com_object *info = runtime_info();
    const uint8_t *base = NULL;
    uint32_t flags = 0;
    hresult result = METHOD(info, SLOT_GET_MODULE_INFO_2, uintptr_t, const uint8_t **, uint32_t, void *,
                            void *, void *, uint32_t *)(info, module, &base, 0, NULL, NULL, NULL, &flags);

    *flat = flags & MODULE_FLAT_LAYOUT;
    return result == S_OK && !(flags & MODULE_DYNAMIC) ? base : NULL;
}

bool reflect_name(struct definition definition, char16_t *name, uint32_t capacity, uint32_t *parent)
{
    struct com_object *info = runtime_info();
    struct com_object *import = NULL;
    uint32_t token = definition.token;
    uint32_t length;
    hresult result;

    if (METHOD(info, SLOT_GET_MODULE_METADATA, uintptr_t, uint32_t, const struct guid *,
               struct com_object **)(info, definition.module, 0, &metadata_import, &import) != S_OK)
        return false;
    if (token >> 24 == TABLE_OF_METHODS) {
        result = METHOD(import, SLOT_GET_METHOD_PROPS, uint32_t, uint32_t *, char16_t *, uint32_t, uint32_t *,
                        void *, void *, void *, void *,
                        void *)(import, token, parent, name, capacity, &length, NULL, NULL, NULL, NULL, NULL);
    } else {
        result = METHOD(import, SLOT_GET_TYPE_DEF_PROPS, uint32_t, char16_t *, uint32_t, uint32_t *, void *,
                        void *)(import, token, name, capacity, &length, NULL, NULL);
        if (METHOD(import, SLOT_GET_NESTED_CLASS_PROPS, uint32_t, uint32_t *)(import, token, parent) != S_OK)
            *parent = 0;
    }
    ((uint32_t(*)(struct com_object *))import->methods[SLOT_RELEASE])(import);
    name[capacity - 1] = 0;
    return result >= S_OK;
}

struct walk {
    uintptr_t *functions;
    size_t count;
    size_t capacity;
};

/* A function of 0 stands for a run of native frames. */
static hresult take_frame(uintptr_t function, uintptr_t ip __attribute__((unused)),
                          uintptr_t frame __attribute__((unused)), uint32_t size __attribute__((unused)),
                          void *context __attribute__((unused)), struct walk *walk)
{
    if (function && walk->count < walk->capacity)
        walk->functions[walk->count++] = function;
    return walk->count < walk->capacity ? S_OK : S_FALSE;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): take_frame() writes to it. */
size_t reflect_own_stack(uintptr_t *functions, size_t capacity)
{
    struct com_object *info = runtime_info();
    struct walk walk = {functions, 0, capacity};

    METHOD(info, SLOT_DO_STACK_SNAPSHOT, uintptr_t, com_method, uint32_t, struct walk *, void *, uint32_t)
    (info, 0, (com_method)take_frame, 0, &walk, NULL, 0);
    return walk.count;
}

#include "converters/nettrace/runtime_events.h"

#include <stdlib.h>

#define PROVIDER_PREFIX "Microsoft-Windows-"

/*
 * A layout is a list of words. NAME:TYPE is a field, whose type is u or i and a number of bits, x64 for a
 * hexadecimal number, p for a pointer, n for a size as wide as one, s for a string or g for a GUID. With a
 * '#' after the type, it is the length of the next array. NAME:[TYPE is an array, and NAME:[ begins an array
 * of structures, which ']' ends. What follows V2 is in version 2 and later.
 */
#define INSTANCE "ClrInstanceID:u16 "
#define BULK "Index:u32 Count:u32# " INSTANCE
#define METHOD \
    "MethodID:x64 ModuleID:x64 MethodStartAddress:x64 MethodSize:u32 MethodToken:u32 MethodFlags:u32 "
#define METHOD_NAME "MethodNamespace:s MethodName:s MethodSignature:s "
#define VERBOSE_METHOD METHOD METHOD_NAME "V1 " INSTANCE "V2 ReJITID:u64"
#define MODULE                                                                                     \
    "ModuleID:x64 AssemblyID:x64 ModuleFlags:u32 Reserved1:u32 ModuleILPath:s ModuleNativePath:s " \
    "V1 " INSTANCE
#define INFORMATION                                                                                      \
    INSTANCE "Sku:u16 BclMajorVersion:u16 BclMinorVersion:u16 BclBuildNumber:u16 BclQfeNumber:u16 "      \
             "VMMajorVersion:u16 VMMinorVersion:u16 VMBuildNumber:u16 VMQfeNumber:u16 StartupFlags:u32 " \
             "StartupMode:u8 CommandLine:s ComObjectGuid:g RuntimeDllPath:s"

static const struct nettrace_runtime_event events[] = {
    {NETTRACE_RUNTIME, 1, "GCStart",
     "Count:u32 Depth:u32 Reason:u32 Type:u32 " INSTANCE "V2 ClientSequenceNumber:u64"},
    {NETTRACE_RUNTIME, 2, "GCEnd", "Count:u32 Depth:u32 " INSTANCE},
    {NETTRACE_RUNTIME, 3, "GCRestartEEEnd", INSTANCE},
    {NETTRACE_RUNTIME, 4, "GCHeapStats",
     "GenerationSize0:u64 TotalPromotedSize0:u64 GenerationSize1:u64 TotalPromotedSize1:u64 "
     "GenerationSize2:u64 "
     "TotalPromotedSize2:u64 GenerationSize3:u64 TotalPromotedSize3:u64 FinalizationPromotedSize:u64 "
     "FinalizationPromotedCount:u64 PinnedObjectCount:u32 SinkBlockCount:u32 GCHandleCount:u32 " INSTANCE
     "V2 GenerationSize4:u64 TotalPromotedSize4:u64"},
    {NETTRACE_RUNTIME, 5, "GCCreateSegment", "Address:x64 Size:u64 Type:u32 " INSTANCE},
    {NETTRACE_RUNTIME, 6, "GCFreeSegment", "Address:x64 " INSTANCE},
    {NETTRACE_RUNTIME, 7, "GCRestartEEBegin", INSTANCE},
    {NETTRACE_RUNTIME, 8, "GCSuspendEEEnd", INSTANCE},
    {NETTRACE_RUNTIME, 9, "GCSuspendEEBegin", "Reason:u32 Count:u32 " INSTANCE},
    {NETTRACE_RUNTIME, 10, "GCAllocationTick",
     "AllocationAmount:u32 AllocationKind:u32 " INSTANCE
     "V2 AllocationAmount64:u64 TypeID:p TypeName:s HeapIndex:u32 V3 Address:p V4 ObjectSize:u64"},
    {NETTRACE_RUNTIME, 11, "GCCreateConcurrentThread", INSTANCE},
    {NETTRACE_RUNTIME, 12, "GCTerminateConcurrentThread", INSTANCE},
    {NETTRACE_RUNTIME, 13, "GCFinalizersEnd", "Count:u32 " INSTANCE},
    {NETTRACE_RUNTIME, 14, "GCFinalizersBegin", INSTANCE},
    {NETTRACE_RUNTIME, 15, "BulkType", NULL},
    {NETTRACE_RUNTIME, 16, "GCBulkRootEdge",
     BULK "Values:[ RootedNodeAddress:p GCRootKind:u8 GCRootFlag:u32 GCRootID:p ]"},
    {NETTRACE_RUNTIME, 17, "GCBulkRootConditionalWeakTableElementEdge",
     BULK "Values:[ GCKeyNodeID:p GCValueNodeID:p GCRootID:p ]"},
    {NETTRACE_RUNTIME, 18, "GCBulkNode", BULK "Values:[ Address:p Size:u64 TypeID:x64 EdgeCount:u64 ]"},
    {NETTRACE_RUNTIME, 19, "GCBulkEdge", BULK "Values:[ Value:p ReferencingFieldID:u32 ]"},
    {NETTRACE_RUNTIME, 21, "GCBulkSurvivingObjectRanges", BULK "Values:[ RangeBase:p RangeLength:u64 ]"},
    {NETTRACE_RUNTIME, 22, "GCBulkMovedObjectRanges",
     BULK "Values:[ OldRangeBase:p NewRangeBase:p RangeLength:u64 ]"},
    {NETTRACE_RUNTIME, 23, "GCGenerationRange",
     "Generation:u8 RangeStart:p RangeUsedLength:u64 RangeReservedLength:u64 " INSTANCE},
    {NETTRACE_RUNTIME, 29, "FinalizeObject", "TypeID:p ObjectID:p " INSTANCE},
    {NETTRACE_RUNTIME, 30, "SetGCHandle",
     "HandleID:p ObjectID:p Kind:u32 Generation:u32 AppDomainID:x64 " INSTANCE},
    {NETTRACE_RUNTIME, 31, "DestroyGCHandle", "HandleID:p " INSTANCE},
    {NETTRACE_RUNTIME, 33, "PinObjectAtGCTime", "HandleID:p ObjectID:p ObjectSize:u64 TypeName:s " INSTANCE},
    {NETTRACE_RUNTIME, 35, "GCTriggered", "Reason:u32 " INSTANCE},
    {NETTRACE_RUNTIME, 39, "GCDynamicEvent", "Name:s DataSize:u32# Data:[u8 " INSTANCE},
    {NETTRACE_RUNTIME, 80, "ExceptionThrown",
     "ExceptionType:s ExceptionMessage:s ExceptionEIP:p ExceptionHRESULT:u32 ExceptionFlags:u16 " INSTANCE},
    {NETTRACE_RUNTIME, 81, "ContentionStart", "ContentionFlags:u8 " INSTANCE},
    {NETTRACE_RUNTIME, 85, "ThreadCreated", NULL},
    {NETTRACE_RUNTIME, 86, "ThreadTerminated", NULL},
    {NETTRACE_RUNTIME, 91, "ContentionStop", "ContentionFlags:u8 " INSTANCE},
    {NETTRACE_RUNTIME, 143, "MethodLoadVerbose", VERBOSE_METHOD},
    {NETTRACE_RUNTIME, 145, "MethodJittingStarted",
     "MethodID:x64 ModuleID:x64 MethodToken:u32 MethodILSize:u32 " METHOD_NAME "V1 " INSTANCE},
    {NETTRACE_RUNTIME, 152, "ModuleLoad", MODULE},
    {NETTRACE_RUNTIME, 154, "AssemblyLoad", NULL},
    {NETTRACE_RUNTIME, 187, "RuntimeInformationStart", INFORMATION},
    {NETTRACE_RUNTIME, 190, "MethodILToNativeMap", NULL},
    {NETTRACE_RUNTIME, 200, "IncreaseMemoryPressure", "BytesAllocated:u64 " INSTANCE},
    {NETTRACE_RUNTIME, 201, "DecreaseMemoryPressure", "BytesFreed:u64 " INSTANCE},
    {NETTRACE_RUNTIME, 202, "GCMarkWithType", "HeapNum:u32 " INSTANCE "Type:u32 Bytes:u64"},
    {NETTRACE_RUNTIME, 203, "GCJoin", "Heap:u32 JoinTime:u32 JoinType:u32 " INSTANCE "V2 JoinID:u32"},
    {NETTRACE_RUNTIME, 204, "GCPerHeapHistory",
     INSTANCE
     "FreeListAllocated:n FreeListRejected:n EndOfSegAllocated:n CondemnedAllocated:n PinnedAllocated:n "
     "PinnedAllocatedAdvance:n RunningFreeListEfficiency:u32 CondemnReasons0:u32 CondemnReasons1:u32 "
     "CompactMechanisms:u32 ExpandMechanisms:u32 HeapIndex:u32 ExtraGen0Commit:n Count:u32# Values:[ "
     "SizeBefore:n FreeListBefore:n FreeObjBefore:n SizeAfter:n FreeListAfter:n FreeObjAfter:n In:n "
     "PinnedSurv:n NonePinnedSurv:n NewAllocation:n ]"},
    {NETTRACE_RUNTIME, 205, "GCGlobalHeapHistory",
     "FinalYoungestDesired:u64 NumHeaps:i32 CondemnedGeneration:u32 Gen0ReductionCount:u32 Reason:u32 "
     "GlobalMechanisms:u32 " INSTANCE "V2 PauseMode:u32 MemoryPressure:u32 V3 CondemnReasons0:u32 "
     "CondemnReasons1:u32 V4 Count:u32# Values:[u32"},
    {NETTRACE_RUNTIME, 208, "GCLOHCompact", NULL},
    {NETTRACE_RUNTIME, 209, "GCFitBucketInfo", NULL},

    {NETTRACE_PRIVATE, 11, "BGCBegin", INSTANCE},
    {NETTRACE_PRIVATE, 12, "BGC1stNonConEnd", INSTANCE},
    {NETTRACE_PRIVATE, 13, "BGC1stConEnd", INSTANCE},
    {NETTRACE_PRIVATE, 14, "BGC2ndNonConBegin", INSTANCE},
    {NETTRACE_PRIVATE, 15, "BGC2ndNonConEnd", INSTANCE},
    {NETTRACE_PRIVATE, 16, "BGC2ndConBegin", INSTANCE},
    {NETTRACE_PRIVATE, 17, "BGC2ndConEnd", INSTANCE},
    {NETTRACE_PRIVATE, 20, "BGCDrainMark", "Objects:u64 " INSTANCE},
    {NETTRACE_PRIVATE, 21, "BGCRevisit", "Pages:u64 Objects:u64 IsLarge:u32 " INSTANCE},
    {NETTRACE_PRIVATE, 22, "BGCOverflow", "Min:x64 Max:x64 Objects:u64 IsLarge:u32 " INSTANCE},
    {NETTRACE_PRIVATE, 23, "BGCAllocWaitBegin", "Reason:u32 " INSTANCE},
    {NETTRACE_PRIVATE, 24, "BGCAllocWaitEnd", "Reason:u32 " INSTANCE},

    {NETTRACE_RUNDOWN, 144, "MethodDCEndVerbose", VERBOSE_METHOD},
    {NETTRACE_RUNDOWN, 146, "DCEndComplete", "V1 " INSTANCE},
    {NETTRACE_RUNDOWN, 148, "DCEndInit", "V1 " INSTANCE},
    {NETTRACE_RUNDOWN, 150, "MethodDCEndILToNativeMap", NULL},
    {NETTRACE_RUNDOWN, 152, "DomainModuleDCEnd", NULL},
    {NETTRACE_RUNDOWN, 154, "ModuleDCEnd", MODULE},
    {NETTRACE_RUNDOWN, 156, "AssemblyDCEnd", NULL},
    {NETTRACE_RUNDOWN, 158, "AppDomainDCEnd", NULL},
    {NETTRACE_RUNDOWN, 187, "RuntimeInformationDCStart", INFORMATION},

    {"Microsoft-DotNETCore-SampleProfiler", 0, "ThreadSample", "Type:u32"},
};

const char *nettrace_provider_name(const char *provider)
{
    return g_str_has_prefix(provider, PROVIDER_PREFIX NETTRACE_RUNTIME) ? provider + strlen(PROVIDER_PREFIX)
                                                                        : provider;
}

const struct nettrace_runtime_event *nettrace_runtime_event_find(const char *provider, uint32_t id)
{
    for (size_t i = 0; i < G_N_ELEMENTS(events); i++)
        if (events[i].id == id && g_str_equal(events[i].provider, provider))
            return &events[i];
    return NULL;
}

static struct nettrace_field *create_simple(const char *type, uint32_t pointer_bytes)
{
    uint32_t bytes = (uint32_t)strtoul(type + 1, NULL, 10) / 8;

    switch (*type) {
    case 's':
        return nettrace_field_create(NETTRACE_STRING, 0);
    case 'g':
        return nettrace_field_create(NETTRACE_GUID, 16);
    case 'p':
        return nettrace_field_create(NETTRACE_ADDRESS, pointer_bytes);
    case 'n':
        return nettrace_field_create(NETTRACE_SIZE, pointer_bytes);
    case 'x':
        return nettrace_field_create(NETTRACE_ADDRESS, bytes);
    default:
        return nettrace_field_create(*type == 'i' ? NETTRACE_SIGNED : NETTRACE_UNSIGNED, bytes);
    }
}

static struct nettrace_field *create_structure(char ***words, uint32_t version, uint32_t pointer_bytes)
{
    struct nettrace_field *structure = nettrace_field_create(NETTRACE_STRUCTURE, 0);

    while (**words) {
        char *name = *(*words)++;
        char *type = strchr(name, ':');
        if (*name == ']' || (!type && *name == 'V' && strtoul(name + 1, NULL, 10) > version))
            break;
        if (!type)
            continue;
        *type++ = '\0';

        bool is_array = *type == '[';
        struct nettrace_field *field = type[is_array] ? create_simple(type + is_array, pointer_bytes)
                                                      : create_structure(words, version, pointer_bytes);
        field->is_count = g_str_has_suffix(type, "#");
        nettrace_field_add(structure, name,
                           is_array ? nettrace_field_create_array(NETTRACE_COUNTED, field) : field);
    }
    return structure;
}

struct nettrace_field *nettrace_runtime_event_fields(const struct nettrace_runtime_event *event,
                                                     uint32_t version, uint32_t pointer_bytes)
{
    g_auto(GStrv) words = g_strsplit(event->layout, " ", -1);
    char **next = words;

    return create_structure(&next, version, pointer_bytes);
}

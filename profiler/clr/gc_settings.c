#include "profiler/clr/gc_settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "profiler/clr/host.h"
#include "tp/values.h"

#define MAX_VALUE_LENGTH 24

/* Only these are read: the rest of the environment is none of our business. */
static const struct setting {
    const char *variable;
    const char *property;
} settings[] = {
    {"GCgen0size", "System.GC.Gen0Size"},
    {"GCgen0MaxBudget", "System.GC.Gen0MaxBudget"},
    {"GCHeapHardLimit", "System.GC.HeapHardLimit"},
    {"GCHeapHardLimitPercent", "System.GC.HeapHardLimitPercent"},
    {"GCHighMemPercent", "System.GC.HighMemoryPercent"},
    {"GCConserveMemory", "System.GC.ConserveMemory"},
    {"GCLOHThreshold", "System.GC.LOHThreshold"},
    {"GCRetainVM", "System.GC.RetainVM"},
    {"gcServer", "System.GC.Server"},
    {"gcConcurrent", "System.GC.Concurrent"},
    {"GCHeapCount", "System.GC.HeapCount"},
    {"GCNoAffinitize", "System.GC.NoAffinitize"},
    {"GCDynamicAdaptationMode", "System.GC.DynamicAdaptationMode"},
    {"GCName", "System.GC.Name"},
};

static void add(char *text, size_t size, const char *prefix, const char *name, const char *value)
{
    size_t used = strlen(text);

    if (!value || !*value || strlen(value) > MAX_VALUE_LENGTH || strchr(value, ' '))
        return;
    if ((size_t)snprintf(text + used, size - used, "%s%s%s=%s", used ? " " : "", prefix, name, value) >=
        size - used)
        text[used] = '\0';
}

static void add_variable(char *text, size_t size, const char *name)
{
    static const char *const prefixes[] = {"DOTNET_", "COMPlus_"};

    for (size_t i = 0; i < sizeof prefixes / sizeof *prefixes; i++) {
        char variable[64];
        snprintf(variable, sizeof variable, "%s%s", prefixes[i], name);
        add(text, size, prefixes[i], name, getenv(variable));
    }
}

void gc_settings_describe(char *text, size_t size)
{
    bool host_answers = true;

    text[0] = '\0';
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        const char *value;
        add_variable(text, size, settings[i].variable);
        host_answers &= host_property(settings[i].property, &value);
        add(text, size, "", settings[i].property, value);
        /* The runtime also takes a property that has the variable's name. */
        host_property(settings[i].variable, &value);
        add(text, size, "", settings[i].variable, value);
    }
    if (!text[0] && host_answers)
        snprintf(text, size, "default");
}

/* Either of the two settings can turn it on, and it is off only if one says so and neither objects. */
int8_t gc_settings_background(void)
{
    const char *variable = getenv("DOTNET_gcConcurrent");
    const char *property;

    if (!variable)
        variable = getenv("COMPlus_gcConcurrent");
    bool has_variable = variable && *variable;

    if (has_variable && strtoul(variable, NULL, 16) != 0)
        return 1;
    if (!host_property("System.GC.Concurrent", &property))
        return TP_UNKNOWN;
    return (property ? strcmp(property, "true") == 0 : !has_variable) ? 1 : 0;
}

/* The sections of the text report that name types and methods. Names come last, as they can be very long. */
#include "converters/output/words/types.h"
#include "converters/output/text/sections.h"
#include "converters/output/text/table.h"
#include "converters/output/words/names.h"
#include "converters/output/words/units.h"

#define MAX_TYPES 8
#define MAX_SITES 5
#define MAX_FRAMES 16

static void say_more(const struct terminal *terminal, guint count, guint shown)
{
    if (count > shown)
        terminal_say(terminal, STYLE_FAINT, "  ", "and %u more, in --format json", count - shown);
}

void section_survivors(const struct terminal *terminal, const GArray *survivors, int64_t samples)
{
    bool shares = samples >= MIN_SURVIVOR_SAMPLES;
    struct table table = {terminal, shares ? "rrl" : "l", NULL};
    int64_t whole = survivors_bytes(survivors);

    if (!list_length(survivors) && samples <= 0)
        return;
    terminal_heading(terminal, "What survived");
    for (guint i = 0; i < MIN(list_length(survivors), MAX_TYPES); i++) {
        const struct survivor *survivor = LIST_AT(survivors, struct survivor, i);
        if (shares) {
            table_add(&table, STYLE_PLAIN, units_bytes(survivor->bytes).text);
            table_add(&table, STYLE_PLAIN, units_share(survivor->bytes, whole).text);
        }
        table_add(&table, STYLE_PLAIN, name_survivor(survivor->type));
    }
    table_finish(&table);
    say_more(terminal, list_length(survivors), MAX_TYPES);
    terminal_say_owned(terminal, STYLE_FAINT, "  ", explain_samples(samples));
}

void section_pinned(const struct terminal *terminal, const char *title, const GArray *pinned)
{
    struct table table = {terminal, "rrl", NULL};

    if (!list_length(pinned))
        return;
    terminal_heading(terminal, title);
    for (guint i = 0; i < MIN(pinned->len, MAX_TYPES); i++) {
        const struct pinned_type *type = LIST_AT(pinned, struct pinned_type, i);
        table_add(&table, STYLE_PLAIN, units_plural(type->count, "object").text);
        table_add(&table, STYLE_PLAIN, units_bytes(type->bytes).text);
        table_add(&table, STYLE_PLAIN, name_or_unnamed(type->type));
    }
    table_finish(&table);
    say_more(terminal, pinned->len, MAX_TYPES);
}

void section_sites(const struct terminal *terminal, const GArray *sites)
{
    struct table table = {terminal, "rrl", NULL};
    g_autoptr(GArray) groups = site_groups(sites);

    if (!groups)
        return;
    terminal_heading(terminal, "Where survivors were allocated, in the whole run");
    table_add_titles(&table, "survived\tallocated\t");
    for (guint i = 0; i < MIN(groups->len, MAX_SITES); i++) {
        const struct site_group *group = LIST_AT(groups, struct site_group, i);
        table_add(&table, STYLE_PLAIN, units_bytes(group->survived_bytes).text);
        table_add(&table, STYLE_PLAIN, units_bytes(group->allocated_bytes).text);
        table_add_owned(
            &table, STYLE_PLAIN,
            g_strdup_printf("%s: %s", name_or_unnamed(group->frame), name_or_unnamed(group->type)));
    }
    table_finish(&table);
    say_more(terminal, groups->len, MAX_SITES);
    terminal_say(terminal, STYLE_FAINT, "  ",
                 "Estimated from samples. An object counts once for each GC that it survives.");
}

void section_stack(const struct terminal *terminal, const char *title, const GArray *stack)
{
    if (!list_length(stack))
        return;

    const char *own = name_own_frame(stack);
    terminal_heading(terminal, title);
    for (guint i = 0; i < MIN(stack->len, MAX_FRAMES); i++) {
        const char *frame = *LIST_AT(stack, const char *, i);
        terminal_say(terminal, frame == own ? STYLE_PLAIN : STYLE_FAINT, "  at ", "%s",
                     name_or_unnamed(frame));
    }
    say_more(terminal, stack->len, MAX_FRAMES);
}

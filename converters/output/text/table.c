#include "converters/output/text/table.h"

#include <string.h>

#define GAP 2
#define MAX_COLUMNS 10
#define MIN_BAR 6
#define MAX_BAR 32
#define MIN_NAME 14

struct cell {
    char *text; /* Owned and escaped; empty in a bar. */
    int style;
    int64_t parts[PART_COUNT];
    int64_t offset;
};

struct layout {
    size_t shown;
    int widths[MAX_COLUMNS];
    int64_t full_bar;
};

void table_add(struct table *table, int style, const char *text)
{
    *LIST_ADD(table->cells, struct cell) =
        (struct cell){terminal_escape(table->terminal, text), style, {0}, 0};
}

void table_add_owned(struct table *table, int style, char *text)
{
    table_add(table, style, text);
    g_free(text);
}

void table_add_bar(struct table *table, const int64_t *parts)
{
    struct cell *cell = LIST_ADD(table->cells, struct cell);

    *cell = (struct cell){g_strdup(""), STYLE_PLAIN, {0}, 0};
    memcpy(cell->parts, parts, sizeof cell->parts);
}

void table_add_length(struct table *table, enum part part, int64_t length)
{
    int64_t parts[PART_COUNT] = {0};

    parts[part] = length;
    table_add_bar(table, parts);
}

void table_add_piece(struct table *table, enum part part, int64_t offset, int64_t length)
{
    table_add_length(table, part, length);
    LIST_AT(table->cells, struct cell, table->cells->len - 1)->offset = offset;
}

void table_add_titles(struct table *table, const char *titles)
{
    g_auto(GStrv) split = g_strsplit(titles, "\t", -1);

    for (char **title = split; *title; title++)
        table_add(table, STYLE_FAINT, *title);
}

static struct layout measure(const struct table *table)
{
    struct layout layout = {.shown = strlen(table->columns)};

    g_assert(layout.shown > 0 && layout.shown <= MAX_COLUMNS);
    for (guint i = 0; i < list_length(table->cells); i++) {
        const struct cell *cell = LIST_AT(table->cells, struct cell, i);
        size_t column = i % layout.shown;
        int width = table->columns[column] == 'b' ? MAX_BAR : terminal_measure(cell->text);
        int64_t total = cell->offset;
        for (enum part part = 0; part < PART_COUNT; part++)
            total += cell->parts[part];
        layout.widths[column] = MAX(layout.widths[column], width);
        layout.full_bar = MAX(layout.full_bar, total);
    }
    return layout;
}

static int excess(const struct table *table, const struct layout *layout)
{
    int width = 0;

    for (size_t column = 0; column < layout->shown; column++)
        width += GAP + layout->widths[column];
    return width - table->terminal->width;
}

static void narrow(const struct table *table, struct layout *layout, char kind, int least)
{
    for (size_t column = layout->shown; column-- > 0;) {
        int cut = MIN(excess(table, layout), layout->widths[column] - least);
        if (table->columns[column] == kind && cut > 0)
            layout->widths[column] -= cut;
    }
}

/* Bars give way first, then names, then whole columns. A number is never cut. */
static struct layout fit(const struct table *table)
{
    for (struct layout natural = measure(table);; natural.shown--) {
        struct layout layout = natural;
        narrow(table, &layout, 'b', MIN_BAR);
        if (table->terminal->wraps)
            narrow(table, &layout, 'l', MIN_NAME);
        if (excess(table, &layout) <= 0 || layout.shown == 1 || !table->terminal->wraps)
            return layout;
    }
}

/* Returns the cells that it took. */
static int put_text(const struct terminal *terminal, const struct cell *cell, int width)
{
    if (terminal_measure(cell->text) <= width) {
        terminal_put(terminal, cell->style, cell->text, strlen(cell->text));
        return terminal_measure(cell->text);
    }
    g_autofree char *start = g_strndup(cell->text, terminal_fit(cell->text, width - 1));
    terminal_put(terminal, cell->style, start, strlen(start));
    fputs(terminal->unicode ? "…" : "~", terminal->file);
    return terminal_measure(start) + 1;
}

static int put_bar(const struct terminal *terminal, const struct cell *cell, int64_t full, int width)
{
    if (!cell->offset)
        return terminal_bar(terminal, cell->parts, full, width);

    int skipped = MIN((int)((double)cell->offset / (double)full * width + 0.5), width - 1);
    int room = width - skipped;
    fprintf(terminal->file, "%*s", skipped, "");
    return skipped +
           terminal_bar(terminal, cell->parts, MAX((int64_t)((double)full * room / width), 1), room);
}

static bool is_empty(const struct cell *cell)
{
    return !*cell->text && !memcmp(cell->parts, (int64_t[PART_COUNT]){0}, sizeof cell->parts);
}

static void put_row(const struct table *table, const struct layout *layout, const struct cell *cells)
{
    const struct terminal *terminal = table->terminal;
    int spaces = 0;

    for (size_t column = 0; column < layout->shown; column++) {
        const struct cell *cell = &cells[column];
        int width = layout->widths[column];
        if (is_empty(cell)) {
            spaces += GAP + width;
            continue;
        }
        int before = table->columns[column] == 'r' ? width - terminal_measure(cell->text) : 0;
        fprintf(terminal->file, "%*s", spaces + GAP + before, "");
        spaces = width - before -
                 (*cell->text ? put_text(terminal, cell, width)
                              : put_bar(terminal, cell, layout->full_bar, width));
    }
    fputc('\n', terminal->file);
}

void table_finish(struct table *table)
{
    struct layout layout = fit(table);

    for (size_t first = 0; first < list_length(table->cells); first += strlen(table->columns))
        put_row(table, &layout, LIST_AT(table->cells, struct cell, first));
    LIST_EACH(struct cell, cell, table->cells)
        g_free(cell->text);
    list_clear(&table->cells);
}

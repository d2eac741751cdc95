/* Rows in aligned columns, cut to the width of the terminal. */
#ifndef PAUSETRACE_OUTPUT_TEXT_TABLE_H
#define PAUSETRACE_OUTPUT_TEXT_TABLE_H

#include "converters/output/text/terminal.h"

struct table {
    const struct terminal *terminal; /* Borrowed. */
    /* A letter a column: l and r align, and b is a bar. When room is short, the last ones are left out. */
    const char *columns;
    GArray *cells;
};

/* Each adds the next cell; rows follow from the number of columns. */
void table_add(struct table *table, int style, const char *text);
void table_add_owned(struct table *table, int style, char *text);
void table_add_bar(struct table *table, const int64_t *parts);

/* A bar of one colour. */
void table_add_length(struct table *table, enum part part, int64_t length);

/* The same, drawn from `offset` on, so that the rows of a column can be the pieces of one bar. */
void table_add_piece(struct table *table, enum part part, int64_t offset, int64_t length);

/* A row of titles, with a tab between each two. */
void table_add_titles(struct table *table, const char *titles);

/* Prints the table and frees its cells. The longest bar fills its column. */
void table_finish(struct table *table);

#endif

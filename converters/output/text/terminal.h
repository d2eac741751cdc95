/* Lays text out for where it is going. All text is escaped here, so callers pass names as they are. */
#ifndef PAUSETRACE_OUTPUT_TEXT_TERMINAL_H
#define PAUSETRACE_OUTPUT_TEXT_TERMINAL_H

#include <stdio.h>

#include "converters/analysis/model/pause.h"

/* An enum part is a style too: the part's colour. */
enum style {
    STYLE_PLAIN = PART_COUNT,
    STYLE_BOLD,
    STYLE_FAINT,
    STYLE_WARNING,
};

struct terminal {
    FILE *file; /* Borrowed. */
    int width;
    bool wraps; /* Not into a file or a pipe, where a sentence stays on one line, unless COLUMNS is set. */
    bool colour;
    bool unicode;
};

bool terminal_has_colour(int fd);

void terminal_init(struct terminal *terminal, FILE *file);

/* A paragraph. Lines after the first hang under the end of `lead`, which is plain ASCII. */
void terminal_say(const struct terminal *terminal, int style, const char *lead, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* The same for a sentence that it frees. Says nothing for NULL. */
void terminal_say_owned(const struct terminal *terminal, int style, const char *lead, char *text);

/* An empty line and a title. */
void terminal_heading(const struct terminal *terminal, const char *title);

/* A bar of the parts, where `full` fills `width` cells. Returns how many it took. */
int terminal_bar(const struct terminal *terminal, const int64_t *parts, int64_t full, int width);

/* For tables: the escaped text, how many cells that takes, and how many of its bytes fit in `width`. */
char *terminal_escape(const struct terminal *terminal, const char *text);
int terminal_measure(const char *escaped);
size_t terminal_fit(const char *escaped, int width);
void terminal_put(const struct terminal *terminal, int style, const char *escaped, size_t length);

#endif

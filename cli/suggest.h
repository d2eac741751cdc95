/* Finds the word that was probably meant. */
#ifndef PAUSETRACE_CLI_SUGGEST_H
#define PAUSETRACE_CLI_SUGGEST_H

/*
 * " (did you mean 'PREFIXWORD'?)" for the nearest of some words, which end with NULL, or "" if none is near.
 * Free it with g_free().
 */
char *suggest(const char *typed, const char *const *words, const char *prefix);

#endif

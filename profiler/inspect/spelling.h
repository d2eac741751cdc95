/* Writes the names of types and methods as C# does. */
#ifndef PAUSETRACE_PROFILER_INSPECT_SPELLING_H
#define PAUSETRACE_PROFILER_INSPECT_SPELLING_H

#include <stdbool.h>
#include <stdint.h>

/* A longer name is cut, and ends in three dots. */
#define NAME_SIZE 480

/* System.Collections.Generic.Dictionary<System.String, Shop.Order>.Entry[]. False if it has no name. */
bool spell_type(uintptr_t class, char name[NAME_SIZE]);

/*
 * Shop.Cache<T>.Add. What the compiler made of an async method or an iterator has that method's name. A local
 * function is Shop.Cache<T>.Add.Check, and a lambda Shop.Cache<T>.Add.lambda.
 */
bool spell_method(uintptr_t function, char name[NAME_SIZE]);

#endif

/* Arithmetic, hashes and random numbers, with no state of their own. */
#ifndef PAUSETRACE_PROFILER_BASE_NUMBERS_H
#define PAUSETRACE_PROFILER_BASE_NUMBERS_H

#include <stddef.h>
#include <stdint.h>

/* 2^64 over the golden ratio. Its multiples are spread evenly, however many are taken. */
#define GOLDEN UINT64_C(0x9E3779B97F4A7C15)

static inline int64_t larger(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t smaller(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* A hash of an address, in that many bits. */
static inline size_t spread(uintptr_t address, unsigned bits)
{
    return (size_t)(address * GOLDEN >> (64 - bits));
}

/* The next random number of a sequence, whose state may start as anything (SplitMix64). */
static inline uint64_t next_random(uint64_t *state)
{
    uint64_t bits = *state += GOLDEN;

    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

/* `fraction` / 2^64 of a number. */
static inline uint64_t share_of(uint64_t whole, uint64_t fraction)
{
    return (uint64_t)((unsigned __int128)whole * fraction >> 64);
}

#endif

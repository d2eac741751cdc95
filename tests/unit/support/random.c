#include "tests/unit/support/random.h"

#include <glib.h>

static GRand *generator;

void random_seed(unsigned round)
{
    const char *text = g_getenv("PAUSETRACE_SEED");
    guint32 seed[] = {text ? (guint32)g_ascii_strtoull(text, NULL, 10) : 1, round};

    if (!generator)
        generator = g_rand_new();
    g_rand_set_seed_array(generator, seed, G_N_ELEMENTS(seed));
}

uint64_t random_bits(void)
{
    uint64_t high = g_rand_int(generator);

    return high << 32 | g_rand_int(generator);
}

int64_t random_between(int64_t low, int64_t high)
{
    return low + (int64_t)(random_bits() % (uint64_t)(high - low + 1));
}

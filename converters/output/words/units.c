#include "converters/output/words/units.h"

#include <inttypes.h>
#include <stdio.h>
#include <time.h>

#include "converters/analysis/model/pause.h"
#include "converters/base/duration.h"

static const struct figure unknown = {"unknown"};

G_GNUC_PRINTF(1, 2) static struct figure figure(const char *format, ...)
{
    struct figure result;
    va_list arguments;

    va_start(arguments, format);
    g_vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    return result;
}

struct scale {
    double size;
    int decimals;
    const char *unit;
};

/* The first unit that leaves three digits after rounding. */
static struct scale scale_for(int64_t value, double step, const char *const *units)
{
    struct scale scale = {1, 0, units[0]};

    for (; units[1] && (double)value / scale.size >= 999.5; units++) {
        scale.size *= step;
        scale.unit = units[1];
        double scaled = (double)value / scale.size;
        scale.decimals = scaled < 9.995 ? 2 : scaled < 99.95;
    }
    return scale;
}

static struct scale time_scale(int64_t ns)
{
    return scale_for(ns, 1000, (const char *const[]){"ns", "us", "ms", "s", NULL});
}

/* Not "%f", whose decimal point is that of whatever locale the host of the plugin chose. */
static struct figure scaled(int64_t value, struct scale scale)
{
    static const char *const formats[] = {"%.0f", "%.1f", "%.2f"};
    struct figure result;

    g_ascii_formatd(result.text, sizeof result.text, formats[scale.decimals], (double)value / scale.size);
    return result;
}

static struct figure with_unit(int64_t value, struct scale scale)
{
    return value == UNKNOWN ? unknown : figure("%s %s", scaled(value, scale).text, scale.unit);
}

struct figure units_time(int64_t ns)
{
    return ns ? with_unit(ns, time_scale(ns)) : figure("0");
}

struct figure units_time_within(int64_t ns, int64_t whole_ns)
{
    return ns == UNKNOWN ? unknown : scaled(ns, time_scale(whole_ns));
}

struct figure units_bytes(int64_t bytes)
{
    return with_unit(bytes,
                     scale_for(bytes, 1024, (const char *const[]){"B", "KiB", "MiB", "GiB", "TiB", NULL}));
}

struct figure units_count(int64_t count)
{
    if (count == UNKNOWN)
        return unknown;
    if (count < 1000)
        return figure("%" PRId64, count);
    return figure("%s,%03d", units_count(count / 1000).text, (int)(count % 1000));
}

struct figure units_plural(int64_t count, const char *noun)
{
    const char *ending = g_str_has_suffix(noun, "s") || g_str_has_suffix(noun, "ch") ? "es" : "s";

    return figure("%s %s%s", units_count(count).text, noun, count == 1 ? "" : ending);
}

struct figure units_share(int64_t part, int64_t whole)
{
    if (part == UNKNOWN || whole == UNKNOWN)
        return unknown;
    double percent = whole ? 100.0 * (double)part / (double)whole : 0;
    if (part > 0 && percent < 1)
        return figure("<1%%");
    if (part < whole && percent > 99)
        return figure(">99%%");
    return figure("%.0f%%", percent);
}

struct figure units_quota(int64_t quota_us, int64_t period_us)
{
    char cpus[G_ASCII_DTOSTR_BUF_SIZE];

    g_ascii_formatd(cpus, sizeof cpus, "%.3g", (double)quota_us / (double)period_us);
    return figure("%s every %s (%s %s)", units_time(MIN(quota_us, INT64_MAX / 1000) * 1000).text,
                  units_time(MIN(period_us, INT64_MAX / 1000) * 1000).text, cpus,
                  quota_us > period_us ? "CPUs" : "CPU");
}

struct figure units_moment(int64_t monotonic_ns, int64_t epoch_offset_ns)
{
    int64_t ns = 0;
    bool dated = epoch_offset_ns != UNKNOWN && !__builtin_add_overflow(monotonic_ns, epoch_offset_ns, &ns);
    time_t seconds = (time_t)(ns / SECOND_NS);
    struct tm utc;
    char date[32];

    if (!dated || ns < 0 || !gmtime_r(&seconds, &utc) || !strftime(date, sizeof date, "%F %T", &utc))
        return figure("%" PRId64 ".%03d s after boot", monotonic_ns / SECOND_NS,
                      (int)(monotonic_ns % SECOND_NS / MILLISECOND_NS));
    return figure("%s.%03d UTC", date, (int)(ns % SECOND_NS / MILLISECOND_NS));
}

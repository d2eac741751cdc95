babeltrace2-sink.pausetrace.timeline(7)

# NAME

babeltrace2-sink.pausetrace.timeline - print events a line each, or ranges as CSV

# DESCRIPTION

Prints what *pausetrace timeline* does, on standard output: each event with its
CLOCK_MONOTONIC time, CPU, name and fields, and each loss of events. Put
*filter.pausetrace.correlate* before it to see packed ranges one by one, and the
explained pauses.

# PARAMETERS

*format*="text"|"csv" (optional string)
	"csv" gives the ranges alone.

*header*=no (optional boolean)
	Leave out the CSV's first row.

*gc*=_n_ (optional integer)
	Of the ranges, print only those of that GC.

*windows*=[_begin_, _end_, ...] (optional array of integers)
	Print only what is inside these rising pairs of monotonic nanoseconds.

# PORTS

One input, *in*.

# EXAMPLES

```
babeltrace2 capture -c filter.pausetrace.correlate \\
    -c sink.pausetrace.timeline -p format=csv,gc=2
```

# SEE ALSO

*pausetrace*(1), *babeltrace2-filter.pausetrace.correlate*(7)

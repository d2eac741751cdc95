babeltrace2-source.pausetrace.perf(7)

# NAME

babeltrace2-source.pausetrace.perf - read a perf.data file in time order

# DESCRIPTION

Reads what *perf-record*(1) writes, with no conversion and no perf: files, pipes,
*--threads* directories and compressed records, of either word size and byte
order. *babeltrace2*(1) finds it by itself.

Each CPU is a stream. Tracepoints keep perf's names (*sched:sched_switch*) and
have typed fields. Other samples have *ip* and *period*, and *callchain* if it
was recorded. Switch, comm, fork and exit records become *perf:switch*,
*perf:comm*, *perf:fork* and *perf:exit*. Lost records become discarded-events
messages.

A file recorded with *-k mono* has a clock that the stock muxer accepts beside
LTTng's. Any other reads alone.

A file that was cut short gives every whole record, and a warning. Its
tracepoint formats are then taken from formats/_system_/_event_/format beside
it, and never from the running kernel.

# PARAMETERS

*inputs*=[_path_] (array of one string)
	A file, a *--threads* directory, a named pipe, or *-* for standard input.

*clock-offset-ns*=_ns_ (optional integer)
	The time since 1970 minus that of the monotonic clock. The default is that
	of the LTTng trace in ../lttng, or else the file's own.

*windows*=[_begin_, _end_, ...] (optional array of integers)
	Rising pairs of raw times, both ends included. Only the events inside are
	given, with each CPU's last switch before each window, and all comms, forks
	and losses.

*quiet*=yes (optional boolean)
	Print no warning on standard error.

# PORTS

One output, *out*.

# QUERY OBJECTS

*babeltrace.support-info* and *babeltrace.trace-infos*.

# EXAMPLES

```
perf record -a -k mono -e sched:sched_switch sleep 1
babeltrace2 perf.data
babeltrace2 perf.data -o ctf -w converted
```

# SEE ALSO

*pausetrace*(1), *babeltrace2-filter.pausetrace.correlate*(7)

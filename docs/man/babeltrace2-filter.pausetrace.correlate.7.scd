babeltrace2-filter.pausetrace.correlate(7)

# NAME

babeltrace2-filter.pausetrace.correlate - add an event that explains each GC pause

# DESCRIPTION

Takes the muxed events of a .NET process and of the kernel's scheduler, from
LTTng or perf, and passes them on in time order. It adds:

- *pausetrace:pause* at the end of each pause, with its parts, verdict,
  culprits, phases, cause and GCs, under the keys of *pausetrace report --format
  json*;
- *pausetrace:summary* at the end, with the inputs, processes, warnings, stalls
  and allocation sites;
- an event for each range, in place of packed ones.

Any stock sink can take its output. A trace that has been through it before has
its old pauses and summary replaced.

# PARAMETERS

*expand*=no (optional boolean)
	Leave packed ranges as they are.

*forward*=no (optional boolean)
	Give only the added pauses and summary, which is faster.

*evidence*="none"|"counters"|"perf"|"lttng"|"bpf" (optional string)
	Use no better evidence than this.

*detail*=_n_ (optional integer)
	Give a pause its critical path, the times of its phases, its lanes and its
	map of moves if it is among the _n_ slowest so far; -1 for all. The default
	is 0.

*detail-gc*=_n_ (optional integer)
	Give them to the pauses of that GC too.

# PORTS

One input, *in*, and one output, *out*.

# EXAMPLES

```
babeltrace2 capture -c filter.pausetrace.correlate
babeltrace2 capture -c filter.pausetrace.correlate -o ctf -w explained
```

# SEE ALSO

*pausetrace*(1), *babeltrace2-sink.pausetrace.report*(7),
*babeltrace2-filter.utils.muxer*(7)

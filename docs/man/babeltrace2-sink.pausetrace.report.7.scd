babeltrace2-sink.pausetrace.report(7)

# NAME

babeltrace2-sink.pausetrace.report - write the report of the GC pauses

# DESCRIPTION

Gathers the events that *filter.pausetrace.correlate* adds, directly or from a
trace that holds them, and writes what *pausetrace report* does when its input
ends. The lanes and maps of *html* and *perfetto* need that filter's *detail*
parameter.

# PARAMETERS

*format*="text"|"json"|"csv"|"html"|"perfetto"|"folded" (optional string)
	The default is "text".

*path*=_file_ (optional string)
	Write to this file, not to standard output.

*gc*=_n_ (optional integer)
	Explain only that GC, in full.

*top*=_n_ (optional integer)
	As *--top* of *pausetrace report*.

*detail*=_n_ (optional integer)
	To save memory, keep the lanes and maps of only the _n_ slowest pauses.

# PORTS

One input, *in*.

# EXAMPLES

```
babeltrace2 capture -c filter.pausetrace.correlate \\
    -c sink.pausetrace.report
babeltrace2 capture -c filter.pausetrace.correlate -p detail=100 \\
    -c sink.pausetrace.report -p 'format=html,path="gc.html"'
```

# SEE ALSO

*pausetrace*(1), *babeltrace2-filter.pausetrace.correlate*(7)

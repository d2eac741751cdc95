babeltrace2-source.pausetrace.nettrace(7)

# NAME

babeltrace2-source.pausetrace.nettrace - read a .nettrace file in time order

# DESCRIPTION

Reads what dotnet-trace and the runtime's EventPipe write, from Linux, Windows
or macOS: formats 4, 5 and 6, plain or in a zip archive. *babeltrace2*(1) finds
it by itself.

There is one stream. An event is named _provider_:_event_, as in
*DotNETRuntime:GCStart*, and has typed fields and the context *vpid*, *vtid* and
*version*. One whose layout is not known has its bytes as *Payload*. Each
process with GC events is introduced by a *nettrace:process* event. Stacks are
skipped. Dropped events become discarded-events messages.

A file that was cut short gives every whole event, and a warning.

# PARAMETERS

*inputs*=[_path_] (array of one string)
	A file. It is read twice, so it cannot be a pipe.

*clock-offset-ns*=_ns_ (optional integer)
	The time since 1970 minus that of the file's clock. The default is the
	file's own, which is right to a millisecond.

*pauses-only*=yes (optional boolean)
	Give only the events that *filter.pausetrace.correlate* uses.

*quiet*=yes (optional boolean)
	Print no warning on standard error.

# PORTS

One output, *out*.

# QUERY OBJECTS

*babeltrace.support-info* and *babeltrace.trace-infos*.

# EXAMPLES

```
dotnet-trace collect --profile gc-collect -p 4242 -o app.nettrace
babeltrace2 app.nettrace
babeltrace2 app.nettrace -o ctf -w converted
```

# SEE ALSO

*pausetrace*(1), *babeltrace2-filter.pausetrace.correlate*(7)

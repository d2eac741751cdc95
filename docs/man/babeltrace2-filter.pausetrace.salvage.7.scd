babeltrace2-filter.pausetrace.salvage(7)

# NAME

babeltrace2-filter.pausetrace.salvage - pass a damaged stream on as far as it is whole

# DESCRIPTION

Goes between one port of *source.ctf.fs* and the muxer, and keeps one damaged
stream from failing the whole graph. When the source fails, or its time goes
back, the filter warns, says that events were discarded from then on, and ends
the stream properly.

*pausetrace*(1) adds it by itself. To add it yourself, use *babeltrace2-run*(1),
with one such filter for each port of the source.

# PARAMETERS

*cut*=yes (optional boolean)
	The stream is known to be cut short: treat its end as damage too.

# PORTS

One input, *in*, and one output, *out*.

# SEE ALSO

*pausetrace*(1), *babeltrace2-source.ctf.fs*(7)

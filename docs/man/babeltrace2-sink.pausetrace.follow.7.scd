babeltrace2-sink.pausetrace.follow(7)

# NAME

babeltrace2-sink.pausetrace.follow - say where addresses went through a run of GCs

# DESCRIPTION

Reads a process's moved ranges, packed or not, and prints what *pausetrace
follow* does when its input ends: for each address, where it is, and whether it
was *moved*, *unmoved*, *collected* or is *unknown*. It needs no filter.

# PARAMETERS

*addresses*=[_address_, ...] (array of integers)
	As they were just before the first GC.

*from-gc*=_a_ (integer)
	The first GC to go through.

*to-gc*=_b_ (integer)
	The last.

*backward*=yes (optional boolean)
	Take the addresses from just after _b_ to just before _a_.

*format*="text"|"json" (optional string)
	The default is "text".

*pid*=_pid_ (optional integer)
	The process, as it sees itself, where there are several.

*process*=_n_ (optional integer)
	The same by its number in the report, where pids repeat.

# PORTS

One input, *in*.

# EXAMPLES

```
babeltrace2 capture -c sink.pausetrace.follow \\
    -p 'from-gc=1,to-gc=2,addresses=[0x7f10a0]'
```

# SEE ALSO

*pausetrace*(1)

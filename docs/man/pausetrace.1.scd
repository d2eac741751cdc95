pausetrace(1)

# NAME

pausetrace - say why a .NET process paused for garbage collection

# SYNOPSIS

*pausetrace record* [_option_...] *--* _command_...++
*pausetrace record* [_option_...] *--pid* _pid_++
*pausetrace report* [_option_...] [_input_...]++
*pausetrace timeline* [_option_...] [_input_...]++
*pausetrace follow* [_option_...] *--from-gc* _a_ *--to-gc* _b_ _input_ [_address_...]++
*pausetrace watch* [_option_...] *--* _command_...++
*pausetrace watch* [_option_...] *--pid* _pid_++
*pausetrace env* [_option_...]++
*pausetrace ps* [_option_...]++
*pausetrace doctor* [*--pid* _pid_]++
*pausetrace --version*

# DESCRIPTION

pausetrace loads a profiler into the .NET runtime, and records each GC pause
with the Linux tracer LTTng. Where it is allowed to, it also records what the
kernel's scheduler ran on each CPU. At any moment a pause is waiting for one
thread, and what that thread was doing gives the moment to one of these parts:

*gc*
	On a CPU, collecting.

*tracer*
	In the profiler, or on work that the runtime does only because it is traced.

*straggler*
	An application thread on a CPU, not yet stopped.

*runqueue*
	Waiting for a CPU. Whoever ran there instead is a culprit.

*throttled*
	Held back by a CPU quota, such as a container's CPU limit.

*blocked*
	Asleep in the kernel: a page fault, I/O, a lock, a stop signal.

*unknown*
	Not shown by the evidence.

The verdict is the largest part other than *gc* if that is at least a fifth of
the pause, and otherwise *gc*.

The *gc* part is split further, into the GC's phases and into causes such as
*survivors*, *cards* or *pinning*. The report also says why each GC ran, which
types survived it, and which method set it off. A _stall_ is an allocation that
waited for a background GC, outside any pause. causes.md and types.md in the
manual explain these.

Every command takes *-h* or *--help*. Data goes to standard output, and all else
to standard error. A mistyped command, option or value is answered with the
nearest one.

# VALUES

Letter case does not matter in a value, unless it is a path or a label.

_input_
	A capture, which is the folder that *record* writes; a folder of captures or
	of CTF traces; a .nettrace file; or a perf.data file, with *-* for standard
	input. Any of them may be in a zip file, or in a tar file that is plain or
	compressed with gzip, zstd, xz or bzip2. With no _input_, the newest capture
	in the current folder is read.

_time_
	A number with a unit, as in *50ms*, *0.1sec*, *2min* or *"100 ms"*. The units
	are *ns*, *us*, *ms*, *s*, *m*, *h* and *d*, and may be spelled out. It can
	also be written as .NET and dotnet-trace do, with days or without:
	*00:00:00.1*, *1.02:00:00* or *00:00:01:30*. What could mean two things is
	refused: a number with no unit, *01:30*, *1,500ms* and *5M*.

_size_
	A number of bytes, which may end in *K*, *M* or *G*, or in the same as *MB*
	or *MiB*. All are powers of 1,024.

# RECORD

Records a command and its children, or a running process, into a folder that
only its owner can read. The command keeps its standard streams and exit status.

*-o*, *--output* _dir_
	The new folder to write. The default is pausetrace-_date_-_time_.

*--relay* _url_
	Send the trace to LTTng's server, *lttng-relayd*(8), at net://_host_.

*--slower-than* _time_
	Be a flight recorder: keep the newest events in memory, and write a capture
	under _dir_ only when a pause or a stall takes longer than this.

*--before* _time_
	How much of what led to such a pause to keep. The default is 2s.

*--max-captures* _n_
	Keep at most this many such captures. The default is 20.

*--max-disk* _size_
	Let them take at most this much disk. The default is 1G.

*--prometheus* _file_
	With *--slower-than*, also keep metrics of all pauses, as *watch* does. It
	cannot be given with *--relay*.

*--label* _name_
	The metrics' *target* label. The default is the program's name.

It also takes the TRACING OPTIONS and the PROFILER OPTIONS.

# WATCH

Prints a line for each pause and each stall, about a second after it.

*--format* text|json
	Text, or JSON Lines.

*--slower-than* _time_
	Print only longer pauses and stalls. The metrics count all.

*--stalls*
	Print stalls in JSON too, as objects with the key *stall*.

*--prometheus* _file_
	Keep metrics of the pauses in this file, for node_exporter's textfile
	collector.

*--label* _name_
	The metrics' *target* label. The default is the program's name.

It also takes the TRACING OPTIONS and the PROFILER OPTIONS.

# ENV

Prints the NAME=value lines that load the profiler, for *env*(1), systemd or
Docker. It takes the PROFILER OPTIONS.

# TRACING OPTIONS

*-p*, *--pid* _pid_
	Attach to a running process, in place of running a command.

*-d*, *--duration* _time_
	Stop after this long. The process goes on.

*--source* auto|profiler|eventpipe
	Where the events come from. *eventpipe* takes them from the runtime's
	diagnostics socket and loads nothing into the process, so it works in any
	container, on musl and on NativeAOT. It gives no types or stacks, gives
	ranges only with *--ranges events*, and of a command records only the first
	.NET process. *auto*, the default, uses the profiler where that can load, and
	otherwise says why and uses EventPipe.

*--kernel* auto|bpf|lttng|perf|bpf,perf|lttng,perf|none
	What traces the scheduler: one tracer, or a list of them in any order.
	*bpf* traces only during pauses, and so costs least. *auto*, the default,
	takes the first of *bpf*, *lttng* and *perf* that works, but *bpf* only for
	*watch* and *--slower-than*. With *none*, the kernel's counters for each thread
	still give the verdict, but name no culprit.

*--interrupts*
	Trace hardware interrupts too, to see whether they took the collector's time.

*--per-range*
	Write one event for each range (see *--ranges*), in place of packing many into
	one. *babeltrace2*(1) shows these as they are, but they make pauses longer.

*--buffer-size* _size_
	The limit for all LTTng buffers together. The default is 256M, or 4M for
	each CPU if that is more. With EventPipe it is the most that the process
	holds of unsent events: by default 16M, or 64M with ranges.

# PROFILER OPTIONS

*--ranges* auto|callbacks|events|off
	Where ranges come from: the runs of adjacent objects that survive a GC.
	Types and *follow* need them. *callbacks* turns background GC off while the
	profiler is loaded. *auto*, the default, never changes the GC mode.

*--range-cost* any|low
	With *any*, ranges are taken in every GC. With *low*, they are taken in fewer
	if they prove costly, to keep *tracer* under 5% of all pause time. The
	default is *low* for *watch* and the flight recorder, and otherwise *any*.

*--unlimited-ranges*
	The runtime leaks a little memory in each GC whose ranges are traced. Without
	this option, ranges stop before a process has lost 16 MiB to that.

*--joins* auto|on|off
	Trace Server GC's joins, the points at which its threads wait for each other.
	They show which heap was late. *auto*, the default, traces them until they
	prove costly.

*--types* on|off
	Sample the types of the objects that survive. The default is *on*.

*--stacks* on|off
	Take the managed stack of a thread that sets off a GC, is slow to stop for
	one, or waits for one. The default is *on*.

*--allocations*
	Sample allocations with their stacks, to rank code by the bytes that it made
	the GC keep, and name the types of pinned objects. It needs ranges.

*--profiler-path* _file_
	Where the process finds the profiler, if it sees other paths, as in a
	container.

# REPORT

Prints the findings for the whole run, the most time first, with what to change
and the section of the manual that says more. Then come a summary and the
slowest pauses, each with a verdict and a next step.

*--format* text|json|csv|html|perfetto|folded
	How to write it. *html* is one page that works offline, and *perfetto* is
	Trace Event JSON. *folded* gives the surviving bytes by allocation stack and
	type, for flamegraph.pl or speedscope.

*-o*, *--output* _file_
	Write to _file_. With no *--format*, a name that ends in .html, .json or .csv
	chooses the format.

*--gc* _n_
	Explain that GC in full.

*--pid* _pid_
	Only that process, by its own pid or the host's.

*--slower-than* _time_
	Only longer pauses.

*--top* _n_
	List only the _n_ slowest pauses; the summary still covers all. As text the
	default is 5. As *html* and *perfetto* every pause is listed, and this is
	how many get pictures.

*--baseline* _input_
	Show what changed since that run in parts, causes, phases and types, as text
	or JSON.

*--fail-over* _time_
	Exit with 3 if a pause took longer. An input that shows no .NET process is an
	error, so that a failed recording cannot pass.

*--evidence* counters|perf|lttng|bpf
	Use no better evidence than this, to check one kind against another.

# TIMELINE

Prints ranges, GC, kernel and perf events, a line each, in time order. Times are
seconds of CLOCK_MONOTONIC.

*--format* text|csv
	*csv* gives the ranges alone.

*--gc* _n_
	Only during the pauses of that GC.

*--pid* _pid_
	Only during the pauses of that process.

# FOLLOW

Takes the hexadecimal addresses that objects had just before GC _a_, and says
where they were just after GC _b_. With no _address_, they are read from
standard input, one a line.

*--from-gc* _a_
	The first GC to go through.

*--to-gc* _b_
	The last.

*--backward*
	Take addresses as of just after _b_, and say where they were just before _a_.

*--format* text|json
	How to write the answers.

*--pid* _pid_
	Which process, if there are several, by the id that it sees itself.

*--process* _n_
	Which process, if their ids repeat, by *process* in the JSON report.

# PS

Lists the .NET processes of this host and its containers: each one's runtime,
its container, pod or systemd unit, and the source that it would be recorded
from. It asks nothing of them. Only root can look into those of other users.

*--format* text|json
	A table, or a JSON array of objects with the keys *pid*, *user*, *runtime*,
	*version*, *musl*, *container*, *source* and *command*.

# DOCTOR

Checks what pausetrace needs, and says which evidence this user will get and
what would improve it. It fails if the profiler cannot be used.

*-p*, *--pid* _pid_
	Say all that this process lacks, and how to supply it. It then fails only if
	the process cannot be recorded at all.

# ENVIRONMENT

*NO_COLOR*
	If not empty, the report has no colour on a terminal either.

*COLUMNS*
	The width of the text report.

*PAUSETRACE_LTTNG_TIMEOUT*
	For how many seconds to wait for an LTTng daemon that does not answer. The
	default is 30.

*PAUSETRACE_BPF_LOG*
	If set, the kernel's reasons for refusing the BPF programs are printed.

*TMPDIR*
	Where archives are unpacked, and where *watch* keeps its trace.

*LTTNG_HOME*
	Where an ordinary user's LTTng session daemon is found.

# EXIT STATUS

0 on success, 1 on failure, 2 for a mistake in the options, and 3 if a pause
passed *--fail-over*. With a _command_, *record* and *watch* exit as it did: 128
plus the number of a signal that ended it, and 126 or 127 if it cannot be run.

# EXAMPLES

Record a program, and explain its pauses:

```
pausetrace record -- dotnet app.dll
pausetrace report
```

See which code allocated what survived, as a flame graph:

```
pausetrace record --allocations -- dotnet app.dll
pausetrace report --format folded | flamegraph.pl >survivors.svg
```

Catch a service's rare long pauses, and make a page of them:

```
pausetrace record -o night --pid 4013 --slower-than 50ms
pausetrace report --format html -o night.html night
```

# SEE ALSO

*babeltrace2-source.pausetrace.perf*(7),
*babeltrace2-source.pausetrace.nettrace*(7),
*babeltrace2-filter.pausetrace.correlate*(7),
*babeltrace2-sink.pausetrace.report*(7), *lttng*(1), *perf-record*(1)

The manual is in share/doc/pausetrace/docs, under the install prefix.

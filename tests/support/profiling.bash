# shellcheck shell=bash
# Runs the profiler by hand, with stock lttng and babeltrace2, and without the rest of pausetrace.
# Needs common.bash, and a folder in SCRATCH.

clsid() { sed -n "s/^#define PROFILER_$1_CLSID \"\(.*\)\"/\1/p" "$ROOT/tp/launch.h"; }
MAIN_SLOT=(CORECLR_ENABLE_PROFILING=1 "CORECLR_PROFILER=$(clsid MAIN)" "CORECLR_PROFILER_PATH=$PROFILER")
NOTIFICATION_SLOT=(CORECLR_ENABLE_NOTIFICATION_PROFILERS=1
    "CORECLR_NOTIFICATION_PROFILERS=$PROFILER=$(clsid NOTIFICATION);")

# Sets PROFILING to the settings that load the profiler with some options, of which `ranges` comes first.
profiling() {
    case $1 in
    ranges=callbacks*) PROFILING=("${MAIN_SLOT[@]}") ;;
    ranges=auto*) PROFILING=("${MAIN_SLOT[@]}" "${NOTIFICATION_SLOT[@]}") ;;
    *) PROFILING=("${NOTIFICATION_SLOT[@]}") ;;
    esac
    PROFILING+=("PAUSETRACE_OPTIONS=$1")
}

# profiled OPTIONS [NAME=VALUE...] COMMAND...     A hang ends as a failure.
profiled() {
    profiling "$1"
    timeout --kill-after=5 300 env "${PROFILING[@]}" "${@:2}"
}

# Starts a session that takes the events which `lttng enable-event` is told of: by default all but ranges.
start_tracing() {
    (($#)) || set -- 'pausetrace:*' --exclude pausetrace:moved_range,pausetrace:surviving_range
    start_sessiond
    rm -rf "$SCRATCH/trace"
    {
        lttng create by-hand --output "$SCRATCH/trace"
        lttng enable-channel --userspace --subbuf-size "${SUBBUFFER:-2M}" --num-subbuf 8 all
        lttng enable-event --userspace --channel all "$@"
        lttng start
    } >/dev/null
}

discard_tracing() { lttng --no-sessiond destroy --all >/dev/null 2>&1 || true; }

# Ends the session, and leaves its events in $SCRATCH/events as JSON, a line each: the fields, `event` and `ns`.
stop_tracing() {
    lttng destroy by-hand >/dev/null
    stock_babeltrace2 --clock-cycles --no-delta --fields=loglevel "$SCRATCH/trace" | LC_ALL=C sed -E '
        s/^\[0*([0-9]+)\] .* pausetrace(_[a-z]+)?:([a-z_]+): \{ cpu_id = [0-9]+ \}, \{/{ ns = \1, event = "\3",/
        s/\[[0-9]+\] = //g
        s/ (0x[0-9A-F]+)/ "\1"/g
        s/ ([a-z0-9_]+) = / "\1": /g' >"$SCRATCH/events"
}

# traced OPTIONS [NAME=VALUE...] COMMAND...     Leaves what the command printed last in $SCRATCH/truth.
traced() {
    profiled "$@" >"$SCRATCH/output"
    grep -v '^ready' "$SCRATCH/output" >"$SCRATCH/truth" || true
    stop_tracing
}

# Runs jq on the array of events, with the definitions of profiling.jq, and $truth.
query_events() {
    touch "$SCRATCH/truth"
    jq -c -L "$ROOT/tests/support" --slurp --slurpfile printed "$SCRATCH/truth" \
        "include \"profiling\"; \$printed[-1] as \$truth | $1" "$SCRATCH/events"
}

# Fails, showing both, unless a query gives some JSON: true by default.
expect_events() {
    local found
    found=$(query_events "$1")
    [[ $found == "${2:-true}" ]] || { echo "$1: expected ${2:-true}, found ${found:0:2000}" >&2 && return 1; }
}

# shellcheck shell=bash
# A running .NET process that a test gives orders to (tests/workloads/Obey.cs), and a recorder beside it.
# All of it works in the current folder, and needs common.bash.

# The settings that load tests/support/rival into the main profiler slot.
# shellcheck disable=SC2034
RIVAL=(CORECLR_ENABLE_PROFILING=1 'CORECLR_PROFILER={11111111-2222-3333-4444-555555555555}'
    "CORECLR_PROFILER_PATH=$BUILD/tests/bin/librival.so")

has_lines() { [[ -f $1 ]] && (($(wc -l <"$1") >= $2)); }
has_ended() { [[ ! -e /proc/$1 || $(cut -d ' ' -f 3 "/proc/$1/stat" 2>/dev/null) == Z ]]; }
children_of() { cat "/proc/$1"/task/*/children; }

# The child of a process that has this name.
child_named() {
    local pid
    for pid in $(children_of "$1"); do
        if [[ $(cat "/proc/$pid/comm" 2>/dev/null) == "$2" ]]; then echo "$pid" && return; fi
    done
    return 1
}

as_service() { exec "$@" <orders >answers 2>service.log; }

# Runs a command line that ends in `workload obey`, as $SERVICE, and waits for the workload, which is $APP.
start_service() {
    rm -f orders answers
    mkfifo orders
    background as_service "$@"
    SERVICE=$!
    exec {ORDERS}>orders
    eventually has_lines answers 1
    # shellcheck disable=SC2034
    APP=$(head -n 1 answers | jq .pid)
}

count_answers() { grep -c '^{"gcs"' answers || true; }
has_answers() { (($(count_answers) >= $1)); }

# Gives an order and waits until it is done. `answer KEY` then reads the reply.
order() {
    local wanted=$(($(count_answers) + 1))
    echo "$*" >&"$ORDERS"
    eventually has_answers "$wanted"
}
answer() { grep '^{"gcs"' answers | tail -n 1 | jq ".$1"; }

# Closes its stdin, and fails unless it then ends as it should.
end_service() {
    exec {ORDERS}>&-
    eventually has_ended "$SERVICE"
    wait "$SERVICE"
    grep -qx '{"ended":true}' answers
}

# Runs a command that must not keep the service's stdin open.
apart() {
    [[ -z ${ORDERS-} ]] || exec {ORDERS}>&-
    exec "$@"
}

as_recorder() { apart "$@" >recorder.out 2>recorder.log; }

has_begun() { grep -qsE '^pausetrace: (recording|watching)' recorder.log || has_ended "$RECORDER"; }

# Runs pausetrace with these arguments, as $RECORDER, and waits until it records.
start_recorder() {
    rm -f recorder.log
    background as_recorder pausetrace "$@"
    RECORDER=$!
    eventually has_begun
    if has_ended "$RECORDER"; then cat recorder.log >&2 && return 1; fi
}

end_recorder() {
    kill -INT "$RECORDER"
    eventually has_ended "$RECORDER"
    wait "$RECORDER"
}

has_profiler_thread() { grep -qs '^pausetrace' "/proc/$1"/task/*/comm; }
has_no_profiler_thread() { ! has_profiler_thread "$1"; }
sessions() { lttng --no-sessiond list 2>/dev/null | grep -oE 'pausetrace-[0-9a-f]{8}-[0-9-]+' | sort -u || true; }
has_no_session() { [[ -z $(sessions) ]]; }

# Writes the JSON report of some inputs to report.json.
report() { pausetrace report --format json "$@" >report.json; }

# Fails unless report.json has each GC from the first number to the second.
reports_gcs() {
    holds report.json --argjson first "$1" --argjson last "$2" \
        '[range($first; $last + 1)] - [.pauses[].gcs[].number] == []'
}

# For teardown: shows what was said, and ends what is left.
stop_services() {
    tail -n 20 ./*.log 2>/dev/null || true
    [[ -z ${ORDERS-} ]] || exec {ORDERS}>&-
    stop_background
    [[ -z $PUBLIC ]] || rm -rf "$PUBLIC"
}

# A copy of the programs that every user can run, in a new folder that becomes $PUBLIC.
PUBLIC=''
publish() {
    PUBLIC=$(mktemp -d)
    cp -r "$BUILD"/{bin,lib*} "$PUBLIC"
    cp -r "$(dirname "$(workload)")" "$PUBLIC/app"
    mkdir "$PUBLIC/home"
    chmod -R a+rX "$PUBLIC"
    chown nobody "$PUBLIC/home"
    # shellcheck disable=SC2034
    AS_NOBODY=(setpriv --reuid nobody --regid "$(id -g nobody)" --clear-groups
        env HOME="$PUBLIC/home" LTTNG_HOME="$PUBLIC/home" TMPDIR="$PUBLIC/home")
}

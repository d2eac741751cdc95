#!/usr/bin/env bats
# `pausetrace record -- COMMAND`, `env` and `doctor`.
# Also runs under the sanitizers, with --full.

bats_require_minimum_version 1.5.0
load ../support/common
load ../support/service

OTHER='{11111111-2222-3333-4444-555555555555}'

setup() { cd "$BATS_TEST_TMPDIR" || return; }

teardown() { stop_services; }

# A sanitized profiler cannot be loaded into the runtime.
needs_real_runtime() {
    needs_dotnet
    if ldd "$PLUGIN" | grep -q libasan; then skip "the runtime cannot load a sanitized profiler"; fi
}

@test "a daemon that record started ends with it, and one that ran before stays" {
    pausetrace record --kernel none -o first -- lttng --no-sessiond list | grep 'pausetrace-[0-9a-f]\{8\}-'
    run ! lttng --no-sessiond list
    start_sessiond
    pausetrace record --kernel none -o second -- true
    lttng --no-sessiond list
    has_no_session
}

@test "the command keeps its stdin, stdout and exit status, and the lack of a runtime is told" {
    run -7 --separate-stderr pausetrace record --kernel none -- sh -c 'cat; exit 7' <<<hello
    [[ $output == hello ]]
    # shellcheck disable=SC2154 # run --separate-stderr sets it
    [[ $stderr == *'no .NET runtime loaded the profiler'* ]]
    holds pausetrace-*/capture.json '.format == 1 and .finished and .command[0] == "sh"'
}

@test "a command that cannot run leaves nothing behind" {
    run -127 pausetrace record --kernel none -o capture -- ./absent
    [[ $output == *'cannot run ./absent'* && ! -e capture ]]
    has_no_session
}

@test "a folder that holds anything is not overwritten, and the command is not run" {
    mkdir capture
    echo precious >capture/file
    run -1 pausetrace record -o capture/ -- touch ran
    [[ $output == *'capture exists already'* && $(ls capture) == file && ! -e ran ]]
}

@test "options that make no sense are named" {
    local line
    while read -r line; do
        read -ra words <<<"${line% => *}"
        run -2 pausetrace record "${words[@]}"
        [[ $output == *"${line#* => }"* ]]
    done <<-'END'
	--joins on => name a command
	--pid 1 true => not both
	--pid 0 => not a process id
	--duration 0 true => --duration
	--ranges off --per-range true => --per-range
	--ranges off --unlimited-ranges true => --unlimited-ranges
	--ranges off --allocations true => --allocations
	--prometheus prom true => needs --slower-than
	--slower-than 1s --prometheus prom --relay net://127.0.0.1 true => not both
	--types maybe true => expected on|off
	--kernel perf,ebpf true => expected auto|bpf|lttng|perf|bpf,perf|lttng,perf|none, not 'perf,ebpf'
	--kernel perf,none true => --kernel
	--kernel perf, true => --kernel
	--before 1s true => need --slower-than
	--slower-than 5 true => a duration such as
	--slower-than 5ms --max-captures 0 true => --max-captures
	--relay ftp://127.0.0.1 true => net://HOST
	END
    run -1 pausetrace record --kernel none --buffer-size 4K true
    [[ $output == *'--buffer-size: LTTng needs at least'* ]]
}

@test "closed standard descriptors hold nothing up, and stay closed for the command" {
    run -7 timeout -k 1 60 bash -c 'exec "$@" <&- >&- 2>&-' - pausetrace record --kernel none -o capture -- \
        sh -c '[ ! -e /dev/fd/0 ] && [ ! -e /dev/fd/2 ] && [ /proc/$PPID/fd/2 -ef /dev/null ] && exit 7'
    holds capture/capture.json .finished
}

@test "a signal is passed on, and the capture is finished" {
    background pausetrace record --kernel none -o capture -- sh -c 'touch ready; exec sleep 100'
    eventually test -e ready
    kill -TERM $!
    wait $! || status=$?
    ((status == 128 + 15))
    holds capture/capture.json .finished
    has_no_session
}

@test "Ctrl-C on a terminal reaches the command once, and perf not at all" {
    needs_command script
    needs_perf
    echo 'trap "echo INT >>got" INT; touch ready; until [ -e got ]; do sleep 0.05; done; sleep 0.3' >app
    { eventually test -e ready && printf '\003'; } |
        script -qec 'exec pausetrace record --kernel perf -o capture -- sh app' /dev/null
    [[ $(<got) == INT ]]
    holds capture/capture.json '.finished and (.warnings | map(test("perf")) | any | not)'
    has_no_session
}

@test "perf runs from before the command to after it, and its formats are kept" {
    needs_perf
    cp "$(command -v sleep)" brief
    pausetrace record --kernel perf --interrupts -o capture -- ./brief 0.01
    perf script -i capture/perf/perf.data -F event,trace >events
    grep -q 'sched_wakeup_new' events
    grep -qE 'prev_comm=brief .* prev_state=[XZ]' events
    perf evlist -i capture/perf/perf.data | grep -x irq:softirq_entry
    diff {/sys/kernel/tracing/events,capture/perf/formats}/sched/sched_switch/format
    [[ -z $(find capture -perm /077) ]]
}

@test "--kernel takes its list in any order, and goes on with the tracers that start" {
    needs_perf
    start_sessiond
    run -0 pausetrace record --kernel perf,lttng -o capture -- true
    [[ $output == *'Going on with the other kernel tracer'* ]]
    holds capture/capture.json '.kernel == "perf"'
}

@test "without perf, it says how to get it and records the rest" {
    mkdir bin
    run -0 env PATH="$PWD/bin" "$BUILD/bin/pausetrace" record --kernel perf -o capture -- /bin/true
    [[ $output == *'perf is not installed'*'apt install'*counters* ]]
    holds capture/capture.json '.kernel == "none" and .finished'
}

@test "an ordinary user is told why perf is not allowed, and gets counters" {
    needs_root
    needs_real_runtime
    (($(</proc/sys/kernel/perf_event_paranoid) >= 0)) || skip "every user may trace the scheduler here"
    publish
    cd "$PUBLIC/home"
    run -0 "${AS_NOBODY[@]}" ../bin/pausetrace record -o capture -- ../app/workload collect gcs=3
    [[ $output == *'perf is not allowed'*sudo*'perf_event_paranoid=-1'* ]]
    report capture
    holds report.json '.evidence == "counters"'
    reports_gcs 1 3
    run -0 "${AS_NOBODY[@]}" ../bin/pausetrace doctor
    [[ $output == *'Evidence: counters'*sudo* ]]
}

@test "children are followed, and ranges have a channel of their own in either form" {
    needs_real_runtime
    pausetrace record --kernel none -o packed -- sh -c '"$0" collect gcs=2 ranges=100; "$0" collect gcs=2' "$(workload)"
    pausetrace record --kernel none -o plain --per-range -- "$(workload)" collect gcs=2 ranges=100
    report packed
    holds report.json '[.pauses[].pid] | unique | length == 2'
    names() { babeltrace2 "$1/lttng" | grep -oE 'pausetrace[a-z_]*:[a-z_]+' | sort -u; }
    [[ $(names packed | grep moved) == pausetrace_packed:moved_ranges ]]
    [[ $(names plain | grep moved) == pausetrace:moved_range ]]
    find plain -name 'ranges_*' -delete
    names plain >left
    grep -q suspend_begin left
    run ! grep -E '_range|generations' left
}

@test "a session has a rule for every tracepoint of the profiler, and can be listed" {
    needs_real_runtime
    start_service pausetrace record --kernel none --per-range -o capture -- "$(workload)" obey
    lttng list --userspace | grep -oE 'pausetrace(_inspect)?:[a-z_]+' >tracepoints
    lttng list "$(sessions)" | grep -oE 'pausetrace(_inspect)?:[a-z_*]+' | sed 's/\*/.*/' >rules
    end_service
    grep -x pausetrace:suspend_begin tracepoints
    run ! grep -vxf rules tracepoints
}

@test "two recordings at once hold only their own processes" {
    needs_real_runtime
    start_service pausetrace record --kernel none -o first -- "$(workload)" obey
    order full 2
    pausetrace record --kernel none -o second --per-range -- "$(workload)" collect gcs=3 ranges=10 >out
    order full 2
    end_service
    report first
    holds report.json --argjson pid "$APP" '[.pauses[].pid] | unique == [$pid]'
    reports_gcs 1 "$(answer gcs)"
    report second
    holds report.json --argjson pid "$(awk '/^ready/ { print $2 }' out)" '[.pauses[].pid] | unique == [$pid]'
}

@test "a GC of 5 million ranges loses none in the buffers that each of 8 CPUs would get" {
    needs_full
    needs_real_runtime
    local size=$((32 * $(getconf _NPROCESSORS_CONF)))M
    DOTNET_GCgen0size=40000000 pausetrace record --kernel none --buffer-size "$size" -o capture -- \
        "$(workload)" collect gcs=1 ranges=5000000
    report capture
    holds report.json '[.pauses[].gcs[]] | last | .ranges_complete and .moved_ranges >= 5000000'
}

@test "the profiler's options reach it, and what stays on for days asks for cheap ranges" {
    start_sessiond
    options() { pausetrace "$@" --kernel none printenv PAUSETRACE_OPTIONS | sed 's/,recording=.*//'; }
    [[ $(options record) == ranges=auto,range_cost=any,joins=auto,types=on,stacks=on ]]
    [[ $(options watch) == *,range_cost=low,* ]]
    [[ $(options record --slower-than 1s) == *,range_cost=low,* ]]
    [[ $(options watch --range-cost any) == *,range_cost=any,* ]]

    flags=(--range-cost low --joins on --types off --stacks off --unlimited-ranges --allocations)
    expected=ranges=auto,range_cost=low,joins=on,types=off,stacks=off,range_limit=off,allocations=on
    [[ $(options record -o capture "${flags[@]}") == "$expected" ]]
    pausetrace env "${flags[@]}" | grep -x "PAUSETRACE_OPTIONS=$expected"
    holds capture/capture.json '[.range_cost, .joins_choice, .joins, .types, .stacks, .unlimited_ranges, .allocations]
        == ["low", "on", true, false, false, true, true]'
}

@test "env leaves another profiler alone" {
    export CORECLR_ENABLE_PROFILING=1 CORECLR_PROFILER=$OTHER CORECLR_PROFILER_PATH=/apm.so
    export CORECLR_ENABLE_NOTIFICATION_PROFILERS=1 CORECLR_NOTIFICATION_PROFILERS="/other.so=$OTHER"
    pausetrace env >variables
    run ! grep -E '^CORECLR_(ENABLE_PROFILING|PROFILER)' variables
    grep -x "CORECLR_NOTIFICATION_PROFILERS=/other.so=$OTHER;/.*/libpausetrace-profiler.so={.*};" variables
    run -1 pausetrace env --ranges callbacks
    [[ $output == *"$OTHER"*'--ranges events'* ]]
}

@test "env also knows the variables of .NET 11, which begin with DOTNET_" {
    DOTNET_ENABLE_NOTIFICATION_PROFILERS=1 DOTNET_NOTIFICATION_PROFILERS_64="/other.so=$OTHER" pausetrace env >variables
    grep -x "DOTNET_NOTIFICATION_PROFILERS_64=/other.so=$OTHER;/.*/libpausetrace-profiler.so={.*};" variables
    grep -x 'CORECLR_NOTIFICATION_PROFILERS=/[^;]*/libpausetrace-profiler.so={.*};' variables

    DOTNET_ENABLE_PROFILING=0 DOTNET_PROFILER=$OTHER DOTNET_PROFILER_PATH_64=/off.so pausetrace env >variables
    grep -x DOTNET_ENABLE_PROFILING=1 variables
    grep -x 'DOTNET_PROFILER_PATH_64=/.*/libpausetrace-profiler.so' variables
    grep -Fx "$(sed -n 's/^CORECLR_PROFILER=/DOTNET_PROFILER=/p' variables)" variables

    DOTNET_ENABLE_PROFILING=1 CORECLR_PROFILER=$OTHER pausetrace env >variables
    run ! grep -E '^[A-Z]+_(ENABLE_PROFILING|PROFILER)' variables
}

@test "env on top of itself changes nothing, and only callbacks bring a word on stderr" {
    pausetrace env --joins off >once 2>said
    xargs -d '\n' -a once sh -c 'exec env "$@" pausetrace env --joins off' sh >twice
    diff once twice
    [[ ! -s said ]]
    pausetrace env --ranges callbacks 2>&1 >/dev/null | grep 'turns background GC off'
    pausetrace record --kernel none --ranges callbacks true 2>&1 | grep 'turns background GC off'
}

@test "doctor names the evidence that record then uses" {
    needs_perf
    needs_real_runtime
    pausetrace record -o capture -- true
    run -0 pausetrace doctor
    [[ $output == *"Evidence: $(jq -r .kernel capture/capture.json)."* ]]
    grep -E '^ok +babeltrace2' <<<"$output"
    run -0 env -u BABELTRACE_PLUGIN_PATH pausetrace doctor
    grep -E "^ok +babeltrace2|export BABELTRACE_PLUGIN_PATH=$BABELTRACE_PLUGIN_PATH" <<<"$output"
}

@test "doctor fails when a part is missing" {
    mkdir bin
    cp "$BUILD/bin/pausetrace" bin
    run -1 bin/pausetrace doctor
    [[ $output == *'FAIL  profiler'*'is missing'*'Evidence: none'* ]]
}

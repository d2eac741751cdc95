#!/usr/bin/env bats
# Recording on hosts that are unlike this one: with many CPUs, a newer LTTng, or a perf that lacks something.

load ../support/service-tests

# Runs a command where the kernel seems to have room for this many CPUs.
with_possible_cpus() {
    echo "0-$(($1 - 1))" >possible
    unshare --mount sh -c 'mount --bind possible /sys/devices/system/cpu/possible && exec "$@"' sh "${@:2}"
}

# Puts first on the PATH a perf that runs this line of shell, and then the real one.
wrap_perf() {
    mkdir bin
    printf '#!/bin/sh\n%s\nexec %s "$@"\n' "$1" "$(command -v perf)" >bin/perf
    chmod +x bin/perf
    PATH=$PWD/bin:$PATH
}

@test "an LTTng that prefers CTF 2 and reserves the name metadata records all the same" {
    LD_PRELOAD=$BUILD/tests/bin/libnewer-lttng.so pausetrace record --kernel none -o capture -- \
        env -u LD_PRELOAD "$(workload)" collect gcs=2
    [[ $(<format) == 'CTF 1.8' ]]
    report capture
    reports_gcs 1 2
}

@test "an ordinary user records on 128 possible CPUs, from a shell that may open 1,024 files" {
    needs_root
    with_possible_cpus 2 true || skip "needs namespaces"
    (($(ulimit -Hn) >= 4096)) || skip "needs a hard limit of 4096 descriptors"
    publish
    cd "$PUBLIC/home"
    with_possible_cpus 128 prlimit --nofile=1024: "${AS_NOBODY[@]}" \
        ../bin/pausetrace record --kernel none --buffer-size 64M -o capture -- \
        sh -c '../app/workload collect gcs=2 ranges=10 && ulimit -n >limit'
    report capture
    reports_gcs 1 2
    holds report.json '[.pauses[].gcs[]] | last | .ranges_complete and .moved_ranges >= 10'
    [[ -n $(find capture -name ranges_127) && $(<limit) == 1024 ]]

    run -0 with_possible_cpus 128 prlimit --nofile=1024 "${AS_NOBODY[@]}" ../bin/pausetrace record --kernel none true
    [[ $output == *'may open only 1024 files'*'128 CPUs'* ]]
}

@test "a process that may open a billion files loses little memory to that, and keeps its limit" {
    needs_full
    cat >inside <<-END
	set -e
	PATH=$PATH
	echo 1073741816 >/proc/sys/fs/nr_open
	ulimit -n 1073741816
	resident() { awk '/^RssAnon/ { print \$2 }' /proc/\$1/status; }
	mkfifo /tmp/orders
	$(workload) obey objects=1 </tmp/orders >answers &
	exec 7>/tmp/orders
	until [[ -s answers ]]; do sleep 0.2; done
	resident \$! >before
	pausetrace record --kernel none --buffer-size 8M --duration 100ms --pid \$! -o capture 7>&-
	resident \$! >after
	awk '/open files/ { print \$4, \$5 }' /proc/\$!/limits >limits
	pausetrace record --kernel none -o command -- sh -c 'ulimit -Hn >inherited' 7>&-
	END
    run "$ROOT/tests/support/in-vm" . bash inside
    ((status != 77)) || skip "$output"
    ((status == 0))
    echo "from $(<before) to $(<after) KiB"
    (($(<after) - $(<before) < 32 * 1024))
    [[ $(<limits) == '1073741816 1073741816' && $(<inherited) == 16777216 ]]
}

@test "a perf that was built without tracepoints records switches, in a file and in its ring" {
    needs_perf
    wrap_perf 'case "$*" in *sched:*) echo "libtraceevent is necessary for tracepoint support" >&2; exit 129; esac'
    run -0 pausetrace record --kernel perf -o capture -- "$(workload)" collect gcs=2
    [[ $output == *'built without tracepoints'* ]]
    perf script -i capture/perf/perf.data --show-switch-events | grep -c SWITCH_CPU_WIDE
    report capture
    holds report.json '.evidence == "perf"'
    pausetrace watch --kernel perf --format json -- "$(workload)" collect gcs=2 | grep duration_ns >lines
    holds lines -s 'any(.evidence == "perf")'
}

@test "when perf fails, its error is quoted and not its warnings" {
    needs_perf
    wrap_perf 'printf "WARNING: Kernel address maps are restricted.\nError:\nToo many events are opened.\n" >&2; exit 1'
    run -0 pausetrace record --kernel perf -o capture -- true
    [[ $output == *'Too many events are opened'* && $output != *WARNING* ]]
}

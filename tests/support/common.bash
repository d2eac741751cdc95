# shellcheck shell=bash
# What system tests and the scripts that measure have in common: paths, preconditions and processes.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=${PAUSETRACE_BUILD:-$ROOT/build/default}
PLUGIN=$(find "$BUILD"/lib* -name babeltrace-plugin-pausetrace.so -print -quit 2>/dev/null) || true
# shellcheck disable=SC2034 # the tests read it
PROFILER=$(find "$BUILD"/lib* -name libpausetrace-profiler.so -print -quit 2>/dev/null) || true
export ROOT BUILD
export SHARED=$ROOT/../shared
export FIXTURES=$ROOT/tests/fixtures
export WORKLOADS=$ROOT/build/workloads
export PATH=$BUILD/bin:$BUILD/tests/bin:$PATH:$ROOT/build/tools
export BABELTRACE_PLUGIN_PATH=${PLUGIN%/*}

# Stock babeltrace2 can load a sanitized plugin only if the sanitizer's runtime comes first.
babeltrace2() {
    local runtime
    runtime=$(ldd "$PLUGIN" | awk '/libasan/ { print $3 }')
    LD_PRELOAD=$runtime command babeltrace2 "$@"
}

# Without our plugin, for what must not depend on it.
stock_babeltrace2() { env -u BABELTRACE_PLUGIN_PATH babeltrace2 --omit-home-plugin-path "$@"; }

# The program that runs a workload on one major version of .NET: `"$(workload 8)" churn gcs=10`.
workload() { echo "$WORKLOADS/net${1:-10}.0/workload"; }

needs_root() { ((EUID == 0)) || skip "needs root"; }
needs_shared() { [[ -d $SHARED/traces ]] || skip "needs the public traces in ../shared"; }
# tally.awk knows this reason by its end.
needs_full() { [[ -n ${PAUSETRACE_FULL-} ]] || skip "slow or finely toleranced: runs under scripts/test --full"; }
needs_two_cpus() { (($(nproc) >= 2)) || skip "needs two CPUs"; }
needs_command() { command -v "$1" >/dev/null || skip "needs $1"; }
needs_tool() { command -v "$1" >/dev/null || skip "needs $1, which scripts/install-tools installs"; }
needs_namespaces() { unshare --pid --fork --mount --mount-proc true 2>/dev/null || skip "needs namespaces"; }
needs_dotnet() { [[ -x $(workload "${1-}") ]] || skip "needs the workloads built for .NET ${1:-10}"; }
needs_perf() {
    perf stat -a -e sched:sched_switch true >/dev/null 2>&1 || skip "needs perf, and leave to trace the scheduler"
}

needs_bpf() {
    needs_root
    [[ $(pausetrace doctor) == *$'\n'"ok    BPF"* ]] || skip "needs a build with BPF, and a kernel that allows it"
}

# Starts the session daemon of this isolated world, unless it runs.
start_sessiond() { lttng --no-sessiond list >/dev/null 2>&1 || lttng-sessiond --daemonize --no-kernel 3>&-; }

# Starts a command in the background, as $!, and remembers it for stop_background.
BACKGROUND=()
background() {
    "$@" 3>&- &
    BACKGROUND+=("$!")
}

stop_background() {
    local pid
    for pid in "${BACKGROUND[@]}"; do
        if jobs -p | grep -qx "$pid"; then kill -KILL "$pid" 2>/dev/null || true; fi
        wait "$pid" 2>/dev/null || true
    done
    BACKGROUND=()
}

# Runs a command until it succeeds, for at most a minute. It asks less and less often, to leave the CPU to others.
eventually() {
    local deadline=$((SECONDS + 60)) nap_ms=10
    until "$@"; do
        ((SECONDS < deadline)) || { echo "never came true: $*" >&2 && return 1; }
        sleep "${nap_ms}e-3"
        ((nap_ms >= 150)) || nap_ms=$((nap_ms * 3 / 2))
    done
}

# Fails, showing the expression, unless jq finds it true of a file: `holds report.json '.pauses != []'`.
# It does not use `jq -e`, which looks only at the last result, and in jq 1.6 passes an empty file.
holds() {
    local file=$1 results
    shift
    results=$(jq -c "$@" "$file") && [[ -n $results ]] && ! grep -qxE 'false|null' <<<"$results" && return
    echo "not true of $file: $*" >&2
    return 1
}

# The CPUs that this shell may use, on one line.
allowed_cpus() {
    awk -F '[:,]' '/^Cpus_allowed_list/ {
        for (i = 2; i <= NF; i++) {
            n = split($i, ends, "-")
            for (cpu = ends[1] + 0; cpu <= ends[n] + 0; cpu++) printf "%d ", cpu
        }
        print ""
    }' /proc/self/status
}

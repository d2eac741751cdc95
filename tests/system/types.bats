#!/usr/bin/env bats
# Survivors by type, stacks and allocation sites, against what the workloads know of themselves.
# shellcheck disable=SC2016 # The quoted dollars are those of jq.

bats_require_minimum_version 1.5.0
load ../support/common

SHAPES=(blocks striped tiny arrays lengths generics decoys)

setup() {
    needs_dotnet
    cd "$BATS_TEST_TMPDIR" || return
    start_sessiond
}

teardown() { stop_background; }

read_capture() {
    grep '^{' output | tail -n 1 >truth.json
    pausetrace report --format json "${1:-capture}" >report.json
}

# recorded [FLAG...] -- COMMAND...     Every GC gets its ranges, whatever they cost.
recorded() {
    rm -rf capture
    pausetrace record --kernel none --range-cost any -o capture "$@" >output
    read_capture
}

# Fails, showing the truth, unless an expression holds of the report. It has types.jq's definitions.
expect() {
    holds report.json -L "$ROOT/tests/support" --slurpfile printed truth.json \
        "include \"types\"; \$printed[0] as \$truth | $1" && return
    cat truth.json
    jq -c '.pauses[-12:][].gcs[] | [.number, .survivor_samples, .survivors[:4]?, .stack[:3]?]' report.json
    return 1
}

# A sweeping GC and a compacting one take turns, as do the two sources of ranges.
mixes_are_right() {
    local major=$1 turn=$2 shape sources=(events callbacks)
    for shape in "${@:3}"; do
        echo ".NET $major, Server GC ${DOTNET_gcServer:-0}, $shape, turn $((++turn))"
        recorded --ranges "${sources[turn % 2]}" -- "$(workload "$major")" mix "shape=$shape" \
            "percent=$((35 + turn * 13 % 50))" "compact=$((turn / 2 % 2))"
        expect 'mix_is_right($truth)'
    done
}

callers_are_named() {
    recorded -- "$@" callers
    expect 'triggers_are_right($truth)'
    expect '[gc($truth.triggers | to_entries[] | select(.value | endswith("Deep")) | .key).stack | length] == [48]'
    # With counters alone, the last thread to stop is not known if the suspender had to wait for a CPU.
    expect '[.pauses[] | $truth.stragglers["\(.gcs[0].number)"] as $method | select($method and .last_to_stop) |
        .last_to_stop.stack | index($method)] | all'
    [[ $(babeltrace2 capture | grep -c 'method_name: .*"Workloads.Callers.InNativeCode\(Again\)\?"') -eq 2 ]]
}

plugins_keep_their_names() {
    recorded -- "$@"
    expect '$truth.unloaded >= 3'
    expect '. as $report | $truth.gcs | to_entries |
        all(.key as $n | .value == ($report | gc($n) | [.survivors[0].type, (.stack | own_frame)]))'
}

sites_are_ranked() {
    DOTNET_GCgen0size=10000000 recorded --allocations "$@" sites
    expect '[sites[:2][] | [.stack[0], .type]] ==
        [["Workloads.Sites.FillCache", "Shop.Order"], ["Workloads.Sites.KeepBriefly", "Shop.Customer"]]'
    expect 'site_bytes("MakeGarbage"; .allocated_bytes) | near($truth.allocated.MakeGarbage; 0.2)'
    expect 'site_bytes("MakeGarbage"; .survived_bytes) < 2e6'
    expect 'site_bytes("FillCache"; .survived_bytes) | near($truth.survived.FillCache; 0.45)'
    expect 'site_bytes("KeepBriefly"; .survived_bytes) == site_bytes("KeepBriefly"; .allocated_bytes)'
    expect 'gc($truth.gc).pinned[:2] | map({(.type): [.count, .bytes]}) | add == $truth.pinned'
}

@test "a known mix of survivors comes out within 5 points, under names as C# writes them" {
    mixes_are_right 10 0 blocks generics
    DOTNET_gcServer=1 mixes_are_right 10 0 tiny
}

@test "so does every shape of heap, on each runtime and in both modes" {
    needs_full
    local major
    for major in 6 8 10; do
        needs_dotnet "$major"
        mixes_are_right "$major" "$major" "${SHAPES[@]}"
        DOTNET_gcServer=1 mixes_are_right "$major" $((major + 1)) "${SHAPES[@]}"
    done
}

@test "the methods that set GCs off, and those that were slow to stop, are named" {
    callers_are_named "$(workload)"
}

@test "the scheduler's trace gives each slow thread its own stack" {
    needs_full
    needs_perf
    pausetrace record --kernel perf -o capture -- "$(workload)" callers >output
    read_capture
    expect '[.pauses[] | $truth.stragglers["\(.gcs[0].number)"] as $method | select($method) |
        .last_to_stop.stack | index($method) != null] == [true, true]'
}

@test "an allocation that waits for a background GC has its stack" {
    needs_full
    recorded -- "$(workload)" waits
    [[ $(jq '.stalls | length' report.json) -gt 0 ]] || skip "no allocation had to wait"
    holds report.json '.stalls | all(.stack | index("Workloads.Waits.AllocateLarge"))'
}

@test "collectible assemblies have their own names, and are still unloaded" {
    plugins_keep_their_names "$(workload)" plugins count=5
}

@test "sites are ranked by what they keep and not by what they allocate, and pins are counted by type" {
    sites_are_ranked -- "$(workload)"
}

@test "stacks, unloading and sites hold on older runtimes, and under Server GC" {
    needs_full
    local run
    for run in 6:0 8:1 10:1; do
        needs_dotnet "${run%:*}"
        export DOTNET_gcServer=${run#*:}
        callers_are_named "$(workload "${run%:*}")"
        plugins_keep_their_names "$(workload "${run%:*}")" plugins
        sites_are_ranked --ranges callbacks -- "$(workload "${run%:*}")"
    done
}

@test "what is turned off is null" {
    recorded --types off --stacks off -- "$(workload)" mix mb=1
    expect 'gc($truth.gcs[0]) | .ranges_complete and [.survivors, .survivor_samples, .stack, .pinned] == [null, null, null, null]'
    expect 'sites == null'
}

@test "an attach finds the same types, and so does a second, which needs the names again" {
    local round
    background "$(workload)" mix mb=20 gcs=1 wait=go rounds=2 >output
    local app=$!
    for round in 1 2; do
        eventually awk -v round="$round" '/^ready/ { seen++ } END { exit seen < round }' output
        rm -rf capture
        background pausetrace record --kernel none --range-cost any --pid "$app" -o capture 2>log
        local recorder=$!
        eventually grep -q recording log
        touch "go$round"
        eventually awk -v round="$round" '/^ready/ { seen++ } END { exit seen <= round }' output
        kill -TERM "$recorder"
        wait "$recorder"
        read_capture
        expect 'mix_is_right($truth) and (gc($truth.gcs[0]).stack | own_frame) == "Workloads.Mix.Run"'
        rm log
    done
}

@test "a flight recorder's capture has its names, long after they were first used" {
    needs_full
    background pausetrace record --kernel none --range-cost any --slower-than 1ms --before 100ms -o captures -- \
        "$(workload)" mix wait=go rounds=2 >output 2>log
    local recorder=$!
    touch go1
    eventually grep -q 'saved captures' log
    sleep 3
    touch go2 go3
    wait "$recorder"
    read_capture "$(find captures -mindepth 1 -maxdepth 1 -type d | sort | tail -n 1)"
    expect 'mix_is_right($truth) and all(.pauses[].gcs[]; .number >= $truth.gcs[0])'
    expect '(gc($truth.gcs[0]).stack | own_frame) == "Workloads.Mix.Run"'
}

@test "a single-file program that is compiled ahead of time has its names" {
    needs_full
    dotnet publish "$ROOT/tests/workloads/workload.csproj" -c Release --self-contained --use-current-runtime \
        -p:PublishSingleFile=true -p:PublishReadyToRun=true --artifacts-path "$PWD/artifacts" -o single \
        --disable-build-servers -v quiet || skip "needs the SDK's packages for ReadyToRun"
    callers_are_named single/workload
    recorded -- single/workload mix shape=generics
    expect 'mix_is_right($truth)'
}

@test "the leading types of a full GC are those that dotnet-gcdump finds" {
    needs_full
    needs_command dotnet-gcdump
    background pausetrace record --kernel none --range-cost any -o capture -- \
        sh -c 'echo $$ >pid && exec "$0" documents wait=go' "$(workload)" >output
    local recorder=$!
    eventually grep -q ready output
    dotnet-gcdump report -p "$(<pid)" >dump
    touch go
    wait "$recorder"
    read_capture
    # Each line has the size of one object, and a count. The size is not exact for arrays and strings.
    tr -d , <dump | awk '/GC Heap bytes/ { all = $1 }
        $1 ~ /^[0-9]+$/ && $2 ~ /^[0-9]+$/ && $3 !~ /[[<+]|^System.String$/ { bytes[$3] += $1 * $2 }
        END { for (type in bytes) if (bytes[type] > all / 50) printf "{\"%s\": %f}\n", type, bytes[type] / all }' |
        jq -s add >shares.json
    cat shares.json
    jq --slurpfile shares shares.json '.shares = $shares[0]' truth.json >both.json && mv both.json truth.json
    expect '($truth.shares | length) >= 3 and
        (gc($truth.gc) | errors($truth.shares + {rest: (1 - ($truth.shares | add))}) | keys - ["rest"] == [])'
}

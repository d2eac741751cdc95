#!/usr/bin/env bats
# Installs outside the checkout, and records and reports with what was installed.

load ../support/common
load ../support/nettrace

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    unset BABELTRACE_PLUGIN_PATH
    unset -f babeltrace2
    PATH=${PATH#"$BUILD/bin:"}
}

# records_and_reports PAUSETRACE WORKLOAD
records_and_reports() {
    "$1" record -o capture -- "$2" collect gcs=3 ranges=1000 >counted.txt
    "$1" report --format json -o report.json capture
    holds report.json --argjson counted "$(tail -n 1 counted.txt)" \
        '[.pauses[].gcs[]] | length == $counted.gcs and .[-1].moved_ranges >= 900'
    "$1" report --format html capture | grep -c '<h1 id="cost">[0-9]* pauses took'
}

# reads_all_inputs PREFIX WORKLOAD, after records_and_reports.
reads_all_inputs() {
    local pausetrace=$1/bin/pausetrace section
    holds report.json '.summary.survivor_samples > 0 and any(.summary.survivors[]; .type != null)'
    section=$(jq -r '.findings[0].manual' report.json)
    grep -ix "#* ${section#*#}" "$1/share/doc/pausetrace/${section%#*}"
    grep -ix '## Installing' "$1/share/doc/pausetrace/docs/../README.md"

    tar -czf 'sent capture.tar.gz' capture
    "$pausetrace" report --format csv capture >pauses.csv
    "$pausetrace" report --format csv 'sent capture.tar.gz' | cmp - pauses.csv

    eventpipe app.nettrace Microsoft-Windows-DotNETRuntime:0x1:4 "$2" collect gcs=3 ranges=10 >counted.txt
    "$pausetrace" report -o nettrace.json app.nettrace
    holds nettrace.json --argjson counted "$(tail -n 1 counted.txt)" '[.pauses[].gcs[]] | length == $counted.gcs'

    # shellcheck source=../../packaging/completion.bash
    source "$1/share/bash-completion/completions/pausetrace"
    COMP_WORDS=(pausetrace report --format ht) COMP_CWORD=3
    PATH=$1/bin:$PATH _pausetrace
    [[ ${COMPREPLY[*]} == html ]]
}

# Whether needs_bpf would pass, with the build tree's command.
has_bpf() (
    # shellcheck disable=SC2317 # needs_bpf calls it
    skip() { exit 1; }
    PATH=$BUILD/bin:$PATH needs_bpf
)

# traces_with_bpf PAUSETRACE WORKLOAD
traces_with_bpf() {
    "$1" record --kernel bpf -o with-bpf -- "$2" collect gcs=3 ranges=1000
    "$1" report -o bpf.json with-bpf
    holds bpf.json '.evidence == "bpf"'
}

# Runs as root with its own mounts, where all that dpkg changes goes to overlays, and the build tree is hidden.
use_package() {
    local folder
    mkdir layers && mount -t tmpfs tmpfs layers
    for folder in /usr /var/lib/dpkg; do
        mkdir -p "layers$folder"/{upper,work}
        mount -t overlay overlay \
            -o "lowerdir=$folder,upperdir=$PWD/layers$folder/upper,workdir=$PWD/layers$folder/work" "$folder"
    done
    mount -t tmpfs tmpfs "$BUILD"

    dpkg --log=/dev/null --no-triggers --path-include='/usr/share/*' --install pausetrace_*.deb
    records_and_reports /usr/bin/pausetrace "$1"
    reads_all_inputs /usr "$1"
    [[ -z $2 ]] || traces_with_bpf /usr/bin/pausetrace "$1"
    babeltrace2 capture -c filter.pausetrace.correlate | grep -c 'pausetrace:pause:'
    zgrep -c 'SYNOPSIS' /usr/share/man/man1/pausetrace.1.gz
    dpkg --log=/dev/null --no-triggers --purge pausetrace
    [[ -z $(find layers/usr/upper -name '*pausetrace*') ]]
}

@test "the package has the right dependencies, and stock babeltrace2 finds its plugin" {
    needs_command dpkg-shlibdeps
    (umask 077 && cpack -G DEB --config "$BUILD/CPackConfig.cmake" -B .)
    depends=$(dpkg-deb --field pausetrace_*.deb Depends)
    for package in lttng-tools libbabeltrace2 libglib2.0 liblttng-ctl liblttng-ust libarchive libtraceevent libzstd; do
        [[ $depends == *"$package"* ]]
    done
    dpkg-deb --contents pausetrace_*.deb >contents
    grep "^-.* \.$(pkg-config --variable=libdir babeltrace2)/babeltrace2/plugins/.*pausetrace.so$" contents
    grep /usr/share/bash-completion/completions/pausetrace contents
    diff /dev/null <(grep -vE '^(-rw-r--r--|[-d]rwxr-xr-x|lrwxrwxrwx) root/root .* \./usr/' contents)

    needs_root
    needs_dotnet
    unshare --mount true || skip "needs leave to mount"
    grep -qw overlay /proc/filesystems || skip "needs overlayfs"
    export -f use_package records_and_reports reads_all_inputs traces_with_bpf eventpipe holds
    has_bpf && bpf=yes || bpf=''
    unshare --mount bash -euo pipefail -c "use_package '$(workload)' '$bpf'"
    [[ -n $bpf ]] || skip "needs BPF for its last part"
}

@test "a clone builds and installs under any prefix, and needs its source no more" {
    needs_full
    git -C "$ROOT" rev-parse HEAD || skip "needs a git checkout"
    needs_dotnet
    git clone --quiet --depth 1 "file://$ROOT" clone
    cmake -S clone -B clone/build -G Ninja -DCMAKE_INSTALL_PREFIX="$PWD/my prefix" -DCMAKE_INSTALL_LIBDIR=lib64 \
        -DCMAKE_BUILD_TYPE=None -DBUILD_TESTING=OFF
    cmake --build clone/build
    cmake --install clone/build
    rm -rf clone

    records_and_reports "my prefix/bin/pausetrace" "$(workload)"
    reads_all_inputs "$PWD/my prefix" "$(workload)"
    babeltrace2 --plugin-path="my prefix/lib64/babeltrace2/plugins" help source.pausetrace.perf
    [[ -s "my prefix/share/man/man1/pausetrace.1" ]]
    has_bpf || skip "needs BPF for its last part"
    traces_with_bpf "my prefix/bin/pausetrace" "$(workload)"
}

@test "a build without clang records, and says why it has no BPF" {
    needs_full
    needs_dotnet
    cmake -S "$ROOT" -B tree -G Ninja -DCMAKE_BUILD_TYPE=None -DBUILD_TESTING=OFF -DBPF_CLANG=OFF
    cmake --build tree
    [[ $(ldd tree/bin/pausetrace) != *libbpf* ]]
    records_and_reports tree/bin/pausetrace "$(workload)"
    tree/bin/pausetrace watch -- "$(workload)" collect gcs=3
    [[ $(tree/bin/pausetrace doctor) == *'no    BPF'*'built without BPF'* ]]
    tree/bin/pausetrace record --kernel bpf -o asked -- "$(workload)" collect gcs=3 2>warnings
    grep 'built without BPF' warnings
    holds asked/capture.json '.kernel == "none"'
}

# shellcheck shell=bash
# For bats files that run rows of scripts/accuracy. Needs common.bash.

# accuracy [OPTION...] ROW...: fails if a row does, and skips if one had to.
accuracy() {
    needs_dotnet
    needs_two_cpus
    run "$ROOT/scripts/accuracy" --no-build "$@"
    # The table goes into CTest's log.
    # shellcheck disable=SC2154 # run sets them
    grep '^|' <<<"$output" | sed 's/^/# /' >&3
    # shellcheck disable=SC2154
    ((status == 0))
    # shellcheck disable=SC2154
    [[ ! $output =~ \|\ skipped\ +\|\ ([^|]*)\ \| ]] || skip "${BASH_REMATCH[1]}"
}

# Five pauses a row. Root's cgroup keeps the machine's other work from spoiling them all.
briefly() {
    needs_root
    needs_cpu_cgroup
    accuracy --pauses 5 --unknown 20 "$@"
}

needs_cpu_cgroup() {
    # shellcheck source=cgroup.bash
    source "$ROOT/tests/accuracy/cgroup.bash"
    cgroup_create
    [[ -n $CGROUP ]] || skip "needs a cgroup with the cpu controller"
    cgroup_destroy
}

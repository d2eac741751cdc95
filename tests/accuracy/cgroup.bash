# shellcheck shell=bash
# A cgroup of the greatest CPU weight, v1 or v2, which keeps the machine's other work out of a scenario's way.
# It has two children: `free`, for the scenario itself, and `limited`, for whatever is to have a quota.

# Sets CGROUP, or leaves it empty if this user or machine cannot have one.
cgroup_create() {
    local mount
    export CGROUP=''
    mount=$(findmnt --noheadings --first-only --types cgroup --options cpu --output TARGET ||
        findmnt --noheadings --first-only --types cgroup2 --output TARGET) || return 0
    mkdir "$mount/pausetrace-accuracy-$$" 2>/dev/null || return 0
    CGROUP=$mount/pausetrace-accuracy-$$
    mkdir "$CGROUP"/{free,limited}

    if [[ -f $CGROUP/cpu.shares ]]; then
        echo 262144 >"$CGROUP/cpu.shares"
    elif echo +cpu | tee "$mount/cgroup.subtree_control" "$CGROUP/cgroup.subtree_control" >/dev/null 2>&1; then
        echo 10000 >"$CGROUP/cpu.weight"
    else
        cgroup_destroy
    fi
}

# Waits for the daemons in it to end.
cgroup_destroy() {
    local group
    [[ -n ${CGROUP-} ]] || return 0
    for group in "$CGROUP"/{free,limited,}; do
        eventually rmdir "$group" 2>/dev/null || echo "accuracy: could not remove $group" >&2
    done
    CGROUP=''
}

# cgroup_limit QUOTA_US PERIOD_US. The ordinary user too may then enter `limited`.
cgroup_limit() {
    [[ -n $CGROUP ]] || skip "needs root and a cgroup with the cpu controller"
    if [[ -f $CGROUP/limited/cpu.max ]]; then
        echo "$1 $2" >"$CGROUP/limited/cpu.max"
    else
        echo "$2" >"$CGROUP/limited/cpu.cfs_period_us"
        echo "$1" >"$CGROUP/limited/cpu.cfs_quota_us"
    fi
    chown "$ORDINARY_USER" "$CGROUP"/{,limited/}cgroup.procs
}

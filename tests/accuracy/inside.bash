# shellcheck shell=bash
# What the rows about the inside of a GC run. The workloads are in tests/workloads/inside.

# The size in percent and the shape of each of a row's three runs.
FORMS=('size=60 shape=0' 'size=100 shape=1' 'size=200 shape=2')

# gc_mode workstation|server|background [VARIABLE=VALUE...]: sets LAUNCH to what goes before a workload.
gc_mode() {
    case $1 in
    workstation) LAUNCH=(taskset -c "$CPU" env DOTNET_gcConcurrent=0) ;;
    background) LAUNCH=(env DOTNET_gcConcurrent=1) ;;
    server)
        LAUNCH=(taskset -c "$CPU,$OTHER_CPU" env DOTNET_gcConcurrent=0 DOTNET_gcServer=1
            DOTNET_GCDynamicAdaptationMode=0)
        ;;
    esac
    LAUNCH+=(DOTNET_GCgen0size=2000000 "${@:2}")
}

# run_once WORKLOAD [SETTING...]: records it afresh, and reports on it. If TRACED is set, the scheduler is traced too.
run_once() {
    rm -rf capture report.json
    PROGRAM=("${LAUNCH[@]}" "$WORKLOAD" "$@")
    if [[ -n ${TRACED-} ]]; then record_traced; else record --kernel none -- "${PROGRAM[@]}"; fi
    pausetrace report --format json capture >report.json
}

# in_each_form TEST WORKLOAD [SETTING...]: judges a third of the row's pauses in each form.
in_each_form() {
    local form
    for form in "${FORMS[@]}"; do
        # shellcheck disable=SC2086 # a form is two settings
        run_once "${@:2}" $form gcs=$(((PAUSES + 2) / 3))
        judge "$1"
    done
}

# judge_run TEST: the row has one thing to judge, which is the whole report. The file extra.json is $extra.
judge_run() {
    export PAUSES=1
    jq -c -L "$HERE" --slurpfile extra extra.json "$INCLUDES
        {label: \"run\", explanation: [.findings[].text], outcome: (if $1 then \"right\" else \"wrong\" end)}" \
        report.json >>judged.json
}

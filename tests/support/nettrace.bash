# shellcheck shell=bash
# For tests that make .nettrace files, and compare what is read from them with TraceEvent.

# shellcheck disable=SC2034 # the tests read it
RUNTIME=Microsoft-Windows-DotNETRuntime

# eventpipe FILE PROVIDERS COMMAND... has the runtime itself write the file that dotnet-trace would.
eventpipe() {
    DOTNET_EnableEventPipe=1 DOTNET_EventPipeOutputPath=$1 DOTNET_EventPipeConfig=$2 \
        DOTNET_GCDynamicAdaptationMode=0 "${@:3}"
}

# For jq, on a report, with TraceEvent's GCs as $truth: each of those that had a pause to itself, as {pause, gc, truth}.
# shellcheck disable=SC2016,SC2034
PAIRS='def pairs: [.pauses[] | select(.pid == $truth[0].pid and (.gcs | length) == 1 and .gcs[0].kind != "background")
    | {pause: ., gc: .gcs[0]} | .gc.number as $number | .truth = ($truth[] | select(.number == $number))];
    def near($other; $limit): (. - $other | fabs) <= $limit;'

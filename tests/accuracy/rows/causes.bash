# shellcheck shell=bash
# A row for each cause, in three sizes and shapes and in both GC modes.

# cause_row MODE BURDEN CAUSE [traced]
cause_row() {
    gc_mode "$1"
    label .cause
    # The burdens are made for young GCs. A full one has all of a burden's own objects to mark.
    given '.generation < 2'
    # Generation 1 holds buffers that were copied before, and now stay where they are.
    [[ $2 != page_faults ]] || given '.generation == 0'
    undecided '.cause == "unknown"'
    TRACED=${4-} in_each_form "cause(\"$3\")" inside burdens="$2"
}

while IFS='|' read -r cause made; do
    row "${cause//_/-}" "$made" "\`$cause\`" cause_row workstation "$cause" "$cause"
    case $cause in
    survivors) row survivors-server 'the same, on both heaps of Server GC' '`survivors`' cause_row server shared survivors ;;
    *) row "${cause//_/-}-server" 'the same, Server GC' "\`$cause\`" cause_row server "$cause" "$cause" ;;
    esac
done <<'END'
survivors|a new list, dictionary or tree in a local variable
cards|a young object stored all over old arrays or objects
stacks|many or deep stacks of waiting threads
handles|old weak or strong handles to a young object
dependent_handles|old entries of ConditionalWeakTable, or DependentHandles
finalization|garbage with finalizers
pinning|new pinned buffers among garbage
page_faults|untouched buffers that are copied into fresh memory
END

row imbalance 'one thread that makes all the survivors, Server GC' '`imbalance`' cause_row server imbalance imbalance
row cards-perf 'old arrays, with a scheduler trace' '`cards`' cause_row workstation cards cards traced
row stacks-no-ranges 'deep stacks, `--ranges off`' '`stacks`' cause_row workstation stacks stacks --ranges off
row pinning-callbacks 'pinned buffers, `--ranges callbacks`' '`pinning`' \
    cause_row workstation pinning pinning --ranges callbacks

row none 'garbage alone' '`none`'
row_none() {
    gc_mode workstation
    label .cause
    given '.pause_ns < 1e6'
    undecided '.cause == "unknown"'
    in_each_form 'cause("none")' inside burdens=none
}

# two_causes BURDEN BURDEN WORDS WORDS
two_causes() {
    gc_mode workstation
    label .cause
    given '.generation < 2'
    undecided '.cause == "unknown"'
    run_once inside burdens="$1,$2" shape=1 gcs="$PAUSES"
    judge "(cause(\"$1\") or cause(\"$2\")) and (.explanation | contains(\"$3\") and contains(\"$4\"))"
}
row cards-and-stacks 'old arrays and deep stacks at once' 'one of them; the explanation names both' \
    two_causes cards stacks 'old objects' 'thread stacks'
row table-and-finalizers 'a weak table and finalizers at once' 'one of them; the explanation names both' \
    two_causes dependent_handles finalization ConditionalWeakTable finalizers

# beside_neighbour BURDEN [traced]: the neighbour is stopped for every other GC, since a machine's speed drifts.
beside_neighbour() {
    gc_mode workstation
    neighbour_on "$CPU"
    TRACED=${2-} run_once inside burdens="$1" size=400 gcs=$((PAUSES * 2 + 6)) neighbour="$!"
    # Each phase that is a fifth of the collecting or more, over the busy GCs against the quiet ones.
    jq -L "$HERE" --slurpfile gcs gcs.json "$INCLUDES"'
        [$gcs[] as $gc | pauses_of($gc)[0] + {busy: $gc.woke_neighbour}] | group_by(.busy) as [$quiet, $busy]
        | ($quiet | map(.parts_ns.gc) | median) as $whole
        | [$quiet[0].phases_ns | keys[] as $phase | ($quiet | map(.phases_ns[$phase]) | median) as $usual
           | select($usual >= $whole / 5) | ($busy | map(.phases_ns[$phase]) | median) / $usual]
        | {ratios: ., waited: ($busy | map(.parts_ns.runqueue / .duration_ns) | median)}' report.json >extra.json
    label .cause
    given '.woke_neighbour and .generation < 2'
    undecided '.cause == "unknown"'
    judge "cause(\"$1\") and (\$extra[0] | .waited >= 0.25 and .ratios != [] and all(.ratios[]; within(0.2; 1)))"
}
row stacks-busy 'deep stacks, and a busy neighbour' "\`stacks\`; phases within 20% of a quiet GC's" \
    beside_neighbour stacks traced
row cards-busy 'old arrays and a neighbour; counters alone' "\`cards\`; phases within 20% of a quiet GC's" \
    beside_neighbour cards

# Questions about the profiler's events, as profiling.bash lists them.

def only($name): map(select(.event == $name));
def count($name): only($name) | length;
def hex: .[2:] | ascii_downcase | explode | reduce .[] as $digit (0; . * 16 + $digit - (if $digit > 57 then 87 else 48 end));

# Each GC's gc_begin and gc_end as one object, with its generation tables as `before` and `after`.
def gcs:
    def table($after): only("generations") | map(select(.after == $after) | [.generation, (.start | map(hex)), .length] | transpose[]);
    map(select(.gc)) | group_by(.gc) | map(only("gc_begin")[0] + only("gc_end")[0] + {
        begins: count("gc_begin"), ends: count("gc_end"), before: table(0), after: table(1),
        ranges: (only("moved_range") + only("surviving_range") | map({
            event, old: (.old_start // .start | hex), new: (.new_start // .start | hex), length}))});

def background_gcs: only("gc_end") | map(select(.kind == 1)) | length;
def added_pauses: only("resume_begin") | map(select(.added == 1)) | length;
def missed_gcs: only("gc_end") | map(select(.ranges_observed == 0)) | length;

# Whether suspend_begin, suspend_end and resume_begin take turns, and each blocking GC lies between the last two.
def well_nested:
    (only("gc_begin") | map(select(.kind == 1) | .gc)) as $background
    | map(select(.event != "gc_end" or (.gc | IN($background[]) | not))
          | {suspend_begin: "(", suspend_end: "|", gc_begin: (if .kind == 1 then "b" else "<" end), gc_end: ">", resume_begin: ")"}[.event] // "")
    | join("") | test("^(\\(\\|b?(<>)*\\))+$");

# Whether no two of a thread's tracer_time spans overlap, but for what is estimated. An event is stamped a little after
# its span ends, so all that is known of that end is that it came after the thread's event before.
def spans_are_disjoint:
    group_by(.tid) | all(. as $events | [range(1; length) | select($events[.].event == "tracer_time")] as $places
        | all(range(1; $places | length);
              ($events[$places[.]] | .ns - .duration_ns + .estimated_ns) >= $events[$places[. - 1] - 1].ns));

# Where the ranges of some GCs take an address.
def follow($gcs):
    reduce $gcs[].ranges as $ranges (.; . as $address
        | ($ranges[-1 - ($ranges | bsearch([$address, infinite])) - 1] // [0, 0, 0]) as [$old, $new, $length]
        | if $old <= $address and $address < $old + $length then $new + $address - $old else $address end);

# The objects of the Addresses workload whose real address the ranges do not predict.
def mispredicted($truth):
    (gcs | map(select(.gc >= $truth.from_gc and .gc <= $truth.to_gc) | .ranges |= (map([.old, .new, .length]) | sort))) as $gcs
    | $truth.objects | map(select(.after and (.before | hex | follow($gcs)) != (.after | hex)));

# The ranges of a GC that do not start in its `before` table, or do not arrive in its `after` table.
def stray_ranges:
    def within($table): . as $address | any($table[]; .[1] <= $address and $address < .[1] + .[2]);
    . as $gc | .ranges | map(select((.old | within($gc.before)) and (.new | within($gc.after)) | not));

def totals_match_ranges:
    def totals($name): .ranges | only($name) | [length, (map(.length) | add // 0)];
    totals("moved_range") == [.moved_ranges, .moved_bytes] and totals("surviving_range") == [.surviving_ranges, .surviving_bytes];

# Whether the GCs are those that the Churn workload counted, each begun and ended once.
def gcs_match($truth):
    (only("gc_begin") | map(select(.gc <= $truth.gcs))) as $begun
    | ($begun | map(.gc)) == [range(1; $truth.gcs + 1)]
      and ($begun | map(.gc)) == (only("gc_end") | map(.gc | select(. <= $truth.gcs)) | sort)
      and ($begun | map(select(.generation >= 1)) | length) == $truth.gen1_gcs
      and ($begun | map(select(.generation == 2)) | length) == $truth.gen2_gcs
      and (only("gc_end") | map(select(.kind == 1) | .gc) | max // 0) == $truth.last_background_gc;

# What the rows say of a pause. Each pause carries its GC's line from the workload as `.witness`.

include "witness";

def verdict($expected): .verdict == $expected;

def first_culprit($comm; $kind): .culprits[0].comm == $comm and .culprits[0].kind == $kind;

# The first culprit is one of the neighbours that the row started.
def blames_neighbour:
  verdict("runqueue") and first_culprit("backup"; "process") and (.culprits[0].pid | IN($ARGS.named.neighbours[]));

def charged_to_neighbours: [.culprits[] | select(.pid | IN($ARGS.named.neighbours[])).ns] | add // 0;

def within($share; $expected): (. - $expected | fabs) <= $share * $expected;

# The scheduler's trace misses the pause, so the report can give a verdict but none of the details.
def fell_back: .evidence != .best_evidence;

# What must hold of any pause, however it was disturbed: it lies within the call, and no part is longer than the
# kernel's counters leave room for. Some workloads print no counters.
def fits_witness:
  .witness as $seen | .parts_ns as $parts | (0.05 * .duration_ns + 5e5) as $margin
  | ($parts | add) == .duration_ns and ($seen.wall_ns == null or (
      .start_ns >= $seen.start_ns and .start_ns + .duration_ns <= $seen.start_ns + $seen.wall_ns
      and $parts.throttled <= ($seen.throttled_ns // infinite) + $margin
      and (($seen | heaps) != [] or (
        $parts.gc + $parts.tracer <= $seen.wall_ns - $seen.run_delay_ns + $margin
        and $parts.runqueue + $parts.throttled + $parts.blocked <= $seen.wall_ns - $seen.cpu_ns + .suspend_ns + $margin))));

def outcome(given; right; undecided):
  if .verdict == null or (fits_witness | not) then "wrong"
  elif .witness | given | not then "aside"
  elif right then "right"
  elif .verdict == "unknown" or undecided then "unknown"
  else "wrong" end;

# Of all a row's judged pauses: "STATE RIGHT JUDGED WORDS". More pauses can mend the state `short`, but never `fail`.
def tally($pauses; $unknown_percent):
  def count($outcome): map(select(.outcome == $outcome)) | length;
  (length - count("aside")) as $judged
  | (if count("wrong") > 0 then ["fail", "\(count("wrong")) wrong"]
     elif 2 * $judged < $pauses then ["short", "too few show the cause alone"]
     elif 100 * count("unknown") > $unknown_percent * $judged then ["short", "over \($unknown_percent)% undecided"]
     else ["pass"] end) as [$state, $fault]
  | (map(select(.outcome != "aside")) | group_by(.label) | sort_by(-length)
     | map("\(length) \(.[0].label // "missing")") | join(", ")) as $verdicts
  | [$fault // "", $verdicts, "\(count("aside") | select(. > 0)) set aside",
     "\(map(select(.agrees)) | length | select(. > 0)) agree with perf"] as $words
  | "\($state) \(count("right")) \($judged) \($words - [""] | join("; "))";

# The pauses of a report that hold the GC of a workload's line.
def pauses_of($witness):
  [.pauses[] | select(any(.gcs[]; .number == $witness.gc))
             | select($witness.host_pid == null or .host_pid == $witness.host_pid)];

# Nanoseconds of a pause that its process's main thread was runnable, by the lines of `perf sched timehist`.
# It shows a thread that was preempted inside the kernel as W.
def timehist_runqueue($lines):
  .start_ns as $from | (.start_ns + .duration_ns) as $to
  | [range(1; $lines | length) as $i | $lines[$i]
     | (.out_ns - .run_ns) as $in
     | ($in - if $lines[$i - 1].state | IN("R", "W") then .wait_ns else .delay_ns end) as $ready
     | [([$in, $to] | min) - ([$ready, $from] | max), 0] | max]
  | add;

# No part differs from the other pause's by more than 2% of the pause.
def same_parts($other):
  .duration_ns as $whole
  | all(.parts_ns | to_entries[]; (.value - $other.parts_ns[.key] | fabs) <= 0.02 * $whole);

# Where BPF and perf both explain a pause of one run, they must agree, unless perf says that it may have missed a quota
# that BPF can see. If perf's trace has a hole, and so more unknown time, the parts cannot be compared.
def compare_with($other):
  def first_culprit_pid: if .verdict == "runqueue" then .culprits[0].pid else null end;
  def has_hole: $other.parts_ns.unknown - .parts_ns.unknown > 0.02 * .duration_ns;
  def same_answer: .verdict == $other.verdict and first_culprit_pid == ($other | first_culprit_pid);
  if .evidence != "bpf" or $other.evidence != "perf" or ($other.quota_possible and (.quota_possible | not)) then .
  elif same_answer and same_parts($other) then .agrees = true
  elif same_answer and has_hole then .
  else .outcome = "wrong" | .by_perf = ($other | {verdict, parts_ns, culprit: .culprits[0]}) end;

# No more time on a CPU than the quota grants, give or take one period's share and a tick on each of two CPUs.
def fits_quota:
  .parts_ns.gc + .parts_ns.tracer <= .duration_ns * .quota_us / .period_us + .quota_us * 1e3 + 2 * 4e6;

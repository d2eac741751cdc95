# What the rows say of a pause. Each pause carries its GC's line from the workload as `.witness`.

def verdict($expected): .verdict == $expected;

def first_culprit($comm; $kind): .culprits[0].comm == $comm and .culprits[0].kind == $kind;

# The first culprit is one of the neighbours that the row started.
def blames_neighbour:
  verdict("runqueue") and first_culprit("backup"; "process") and (.culprits[0].pid | IN($ARGS.named.neighbours[]));

def charged_to_neighbours: [.culprits[] | select(.pid | IN($ARGS.named.neighbours[])).ns] | add // 0;

def within($share; $expected): (. - $expected | fabs) <= $share * $expected;

# The pauses of a report that hold the GC of a workload's line.
def pauses_of($witness):
  [.pauses[] | select(any(.gcs[]; .number == $witness.gc))
             | select($witness.host_pid == null or .host_pid == $witness.host_pid)];

# Nanoseconds of a pause that its process's main thread was runnable, by the lines of `perf sched timehist`.
def timehist_runqueue($lines):
  .start_ns as $from | (.start_ns + .duration_ns) as $to
  | [range(1; $lines | length) as $i | $lines[$i]
     | (.out_ns - .run_ns) as $in
     | ($in - if $lines[$i - 1].state == "R" then .wait_ns else .delay_ns end) as $ready
     | [([$in, $to] | min) - ([$ready, $from] | max), 0] | max]
  | add;

# No part differs from the other pause's by more than 2% of the pause.
def same_parts($other):
  .duration_ns as $whole
  | all(.parts_ns | to_entries[]; (.value - $other.parts_ns[.key] | fabs) <= 0.02 * $whole);

# No more time on a CPU than the quota grants, give or take one period's share and a tick on each of two CPUs.
def fits_quota:
  .parts_ns.gc + .parts_ns.tracer <= .duration_ns * .quota_us / .period_us + .quota_us * 1e3 + 2 * 4e6;

# What really happened during a GC, from the workload's line for it alone (tests/workloads/causes/Witness.cs).
# The counters cover the call round the pause, so they bound the pause's parts, and do not give them.
# Each condition leaves a margin over the fifth at which a verdict changes.

def threads($name): [.threads[] | select(.name == $name)];
def heaps: threads(".NET Server GC");

# How much of the call lay outside the pause.
def slack: .wall_ns - .pause_ns;

# What that many busy CPUs spent on neither the process nor the row's neighbours.
def strangers($cpus): $cpus * .span_ns - .neighbours_cpu_ns - .cpu_ns - ([.threads[].cpu_ns] | add);
def few_strangers($cpus): strangers($cpus) <= 0.1 * .pause_ns;

def undisturbed:
  if heaps == [] then .wall_ns - .cpu_ns <= 0.1 * .pause_ns
  else ([.threads[].run_delay_ns] | add) <= 0.1 * .pause_ns and (heaps | map(.cpu_ns) | max) >= 0.85 * .pause_ns end;

# Every collecting thread waited for a CPU for much of the pause.
def waited:
  if heaps == [] then .run_delay_ns - slack >= 0.3 * .pause_ns
  else (heaps | map(.run_delay_ns) | min) >= 0.35 * .pause_ns end;

def waited_for_neighbours: waited and few_strangers([heaps | length, 1] | max);

# The last heap shared its CPU with the neighbours alone, and took far longer over its work than any other can have.
def last_heap_was_crowded:
  heaps[-1] as $last
  | $last.run_delay_ns >= 0.5 * .pause_ns and (heaps[:-1] | map(.cpu_ns + .run_delay_ns) | max) <= 0.5 * .pause_ns
    and .span_ns - .neighbours_cpu_ns - $last.cpu_ns <= 0.1 * .pause_ns;

# The quota took more of the pause than all else can have. The kernel sums throttled time over the CPUs.
def throttled:
  (.throttled_ns / ([heaps | length, 1] | max)) as $each
  | $each - slack >= 0.3 * .pause_ns and $each - slack > .wall_ns - $each - (heaps[0] // .).cpu_ns;

def slept: .wall_ns - .cpu_ns - .run_delay_ns - slack >= ([0.3 * .pause_ns, 1.5 * .run_delay_ns] | max);

# These two are for a heap so small that a pause of milliseconds is all suspension. The suspender was not held up.
def suspended_slowly: .pause_ns >= 3e6 and .run_delay_ns <= 0.1 * .pause_ns;
def kept_running($name):
  suspended_slowly and (threads($name)[0] as $slow
    | $slow.cpu_ns - (.span_ns - .pause_ns) >= 0.6 * .pause_ns and $slow.run_delay_ns <= 0.1 * .pause_ns);
def kept_waiting($name):
  suspended_slowly and (threads($name)[0] as $slow
    | $slow.run_delay_ns >= 0.8 * .pause_ns and $slow.cpu_ns <= 0.2 * .pause_ns
      and .neighbours_cpu_ns - (.span_ns - .pause_ns) >= 0.6 * .pause_ns);

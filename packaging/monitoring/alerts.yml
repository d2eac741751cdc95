# Prometheus alert rules for the metrics of `pausetrace watch --prometheus` and `pausetrace record --slower-than
# --prometheus`. The thresholds suit a service that answers within a second: change them to suit yours.
groups:
  - name: pausetrace
    rules:
      - alert: DotnetLongPause
        expr: >
          increase(pausetrace_pause_seconds_count[10m])
          - ignoring (le) increase(pausetrace_pause_seconds_bucket{le=~"1(\\.0)?"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.process }} on {{ $labels.instance }} was paused for over a second"
          description: "If the flight recorder runs there, 'pausetrace report' on its folder says why."

      - alert: DotnetMuchTimePaused
        expr: rate(pausetrace_pause_seconds_sum[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.process }} on {{ $labels.instance }} is paused for over a tenth of its time"
          description: "pausetrace_part_seconds_total and pausetrace_cause_seconds_total say where that time goes."

      - alert: DotnetPausesWaitForCpu
        expr: rate(pausetrace_part_seconds_total{part="runqueue"}[5m]) > 0.02
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The pauses of {{ $labels.process }} on {{ $labels.instance }} wait for a CPU"
          description: "Something else keeps its CPUs busy. A capture names the process and its container."

      - alert: DotnetPausesThrottled
        expr: rate(pausetrace_part_seconds_total{part="throttled"}[5m]) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A CPU quota prolongs the pauses of {{ $labels.process }} on {{ $labels.instance }}"
          description: "Raise the CPU limit of its container or pod, or give Server GC fewer heaps."

      - alert: DotnetPausesBlocked
        expr: rate(pausetrace_part_seconds_total{part="blocked"}[5m]) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The pauses of {{ $labels.process }} on {{ $labels.instance }} are blocked in the kernel"
          description: "Look for swapping or memory reclaim. A capture made with BPF has the kernel's stack."

      - alert: DotnetAllocationsStall
        expr: rate(pausetrace_stall_seconds_sum[5m]) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Threads of {{ $labels.process }} on {{ $labels.instance }} wait for background GCs"
          description: "Large allocations wait outside any pause. Allocate fewer large objects, or pool them."

      - alert: PausetraceLosesEvents
        expr: increase(pausetrace_lost_events_total[5m]) > 0
        for: 15m
        labels: {severity: info}
        annotations:
          summary: "pausetrace on {{ $labels.instance }} keeps losing events"
          description: "Some pauses are missing or unexplained. Give it a larger --buffer-size."

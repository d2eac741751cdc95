namespace Workloads.Causes;

/// <summary>
/// Induces the GCs that are to be judged, and prints a line of JSON for each: the runtime's number for it, and
/// what the kernel's own counters say of the call. The call begins before the pause and ends after it.
/// With <c>cpu_stat=FILE</c> the counters include that cgroup's throttled time.
/// </summary>
internal sealed class Witness(Settings settings)
{
    private readonly string? cpuStat = settings.Text("cpu_stat");

    public int Gcs { get; } = settings.Number("gcs", 20);

    public void Collect(bool wokeNeighbour = false)
    {
        long throttledBefore = ThrottledNs();
        long faultsBefore = Kernel.MajorFaults();
        var before = Kernel.Schedstat();
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
        var after = Kernel.Schedstat();
        long faults = Kernel.MajorFaults() - faultsBefore;
        long throttledNs = ThrottledNs() - throttledBefore;

        Console.WriteLine($"{{\"gc\":{GC.GetGCMemoryInfo(GCKind.FullBlocking).Index}," +
            $"\"woke_neighbour\":{(wokeNeighbour ? "true" : "false")},\"cpu_ns\":{after.CpuNs - before.CpuNs}," +
            $"\"run_delay_ns\":{after.RunDelayNs - before.RunDelayNs},\"throttled_ns\":{throttledNs}," +
            $"\"major_faults\":{faults}}}");
    }

    private long ThrottledNs() => cpuStat is null ? 0 : Kernel.ThrottledNs(cpuStat);
}

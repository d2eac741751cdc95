using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Workloads.Causes;

/// <summary>
/// Induces the GCs that are to be judged, and prints a line of JSON for each: the runtime's number and pause time for
/// it, and what the kernel's own counters say of the call. The call begins before the pause and ends after it.
/// With <c>cpu_stat=FILE</c> the counters include that cgroup's throttled time.
/// </summary>
internal sealed class Witness
{
    private readonly string? cpuStat;

    public Witness(Settings settings)
    {
        cpuStat = settings.Text("cpu_stat");
        Gcs = settings.Number("gcs", 20);
        // Compiling these takes milliseconds, which would count with the first pause and delay its start.
        Read();
        new Bystanders().Finish();
        RuntimeHelpers.PrepareMethod(((Action<bool>)Collect).Method.MethodHandle);
    }

    public int Gcs { get; }

    /// <summary>Nanoseconds of CLOCK_MONOTONIC.</summary>
    public static long NowNs() => Stopwatch.GetTimestamp();

    public void Collect(bool wokeNeighbour = false)
    {
        var bystanders = new Bystanders();
        Counters before = Read();
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
        Counters after = Read();
        string others = bystanders.Finish();

        GCMemoryInfo gc = GC.GetGCMemoryInfo(GCKind.FullBlocking);
        string throttled = cpuStat is null ? "null" : $"{after.ThrottledNs - before.ThrottledNs}";
        Console.WriteLine($"{{\"gc\":{gc.Index},\"pause_ns\":{gc.PauseDurations[0].Ticks * 100}," +
            $"\"start_ns\":{before.FromNs},\"wall_ns\":{after.ToNs - before.FromNs}," +
            $"\"woke_neighbour\":{(wokeNeighbour ? "true" : "false")},\"cpu_ns\":{after.CpuNs - before.CpuNs}," +
            $"\"run_delay_ns\":{after.RunDelayNs - before.RunDelayNs},\"throttled_ns\":{throttled}," +
            $"\"major_faults\":{after.MajorFaults - before.MajorFaults},{others}}}");
    }

    /// <summary>Reads again if throttling came in between, since it belongs in both of two counters or in neither.</summary>
    private Counters Read()
    {
        while (true)
        {
            long fromNs = NowNs();
            long throttledNs = ThrottledNs();
            var (cpuNs, runDelayNs) = Kernel.Schedstat();
            long toNs = NowNs();
            if (ThrottledNs() == throttledNs)
                return new Counters(fromNs, toNs, cpuNs, runDelayNs, throttledNs, Kernel.MajorFaults());
        }
    }

    private long ThrottledNs() => cpuStat is null ? 0 : Kernel.ThrottledNs(cpuStat);

    private readonly record struct Counters(
        long FromNs, long ToNs, long CpuNs, long RunDelayNs, long ThrottledNs, long MajorFaults);
}

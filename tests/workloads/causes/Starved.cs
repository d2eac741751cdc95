using System.Diagnostics;

namespace Workloads.Causes;

/// <summary>
/// A low-priority thread named "starved" runs managed code on <c>cpu=CPU</c>, which something else must keep
/// busy. Each GC starts just after the thread has lost that CPU, and so waits until it gets it back.
/// </summary>
internal static class Starved
{
    private static long progress;

    public static void Run(Settings settings)
    {
        var witness = new Witness(settings);
        new Thread(() => Work(settings.Number("cpu", 0))) { Name = "starved", IsBackground = true }.Start();
        for (int round = 0; round < witness.Gcs; round++)
        {
            while (!MakesProgress()) { }
            while (MakesProgress()) { }
            witness.Collect();
        }
    }

    private static void Work(int cpu)
    {
        Kernel.Pin(0, cpu);
        Kernel.SetOwnNice(12);
        while (true)
            Interlocked.Increment(ref progress);
    }

    private static bool MakesProgress()
    {
        long before = Volatile.Read(ref progress);
        long until = Stopwatch.GetTimestamp() + Stopwatch.Frequency / 1000;
        while (Stopwatch.GetTimestamp() < until) { }
        return Volatile.Read(ref progress) != before;
    }
}

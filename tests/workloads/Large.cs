using System.Diagnostics;

namespace Workloads;

/// <summary>
/// Allocates large arrays during background GCs, three or as many as it takes until one allocation has taken 20 ms
/// more than the process was paused meanwhile. Then prints as JSON the length of each allocation that took so long.
/// </summary>
internal static class Large
{
    private static object? sink;

#if NET7_0_OR_GREATER
    private static TimeSpan Paused() => GC.GetTotalPauseDuration();
#else
    private static TimeSpan Paused() => TimeSpan.Zero;
#endif

    public static void Run(Settings settings)
    {
        var live = Causes.Chain.Of(settings.Number("objects", 6_000_000));
        var waits = new List<double>();

        GC.Collect();
        GC.Collect();
        for (int round = 0; round < 50 && (round < 3 || waits.Count == 0); round++)
        {
            long before = GC.GetGCMemoryInfo(GCKind.Background).Index;
            GC.Collect(2, GCCollectionMode.Forced, blocking: false);
            for (int i = 0; i < 1000 && GC.GetGCMemoryInfo(GCKind.Background).Index == before; i++)
            {
                var paused = Paused();
                var watch = Stopwatch.StartNew();
                sink = new byte[6 << 20];
                if ((watch.Elapsed - (Paused() - paused)).TotalMilliseconds > 20)
                    waits.Add(watch.Elapsed.TotalMilliseconds * 1e6);
            }
        }
        GC.KeepAlive(live);
        Console.WriteLine($"{{\"waits_ns\":[{string.Join(',', waits.Select(ns => (long)ns))}]}}");
    }
}

using System.Runtime.InteropServices;

namespace Workloads;

/// <summary>
/// Induces <c>gcs</c> GCs and prints the median of their pauses, as the runtime measures them, so that any tracer
/// can be compared with any other. With <c>ranges=N</c> each is a compacting gen2 GC that moves N one-object ranges,
/// and with <c>ranges=0</c> an empty gen0 one. With <c>pins=N</c> it also finds N new objects pinned.
/// </summary>
internal static class Timed
{
    private static object? garbage;

    public static void Run(Settings settings)
    {
        var kept = new object?[settings.Number("ranges", 500_000) * 2];
        var pausesUs = new double[settings.Number("gcs", 7)];
        var pins = new GCHandle[settings.Number("pins", 0)];

        for (int i = 0; i < pausesUs.Length; i++)
        {
            Collect.Fragment(kept);
            Pin(pins);
            GC.Collect(kept.Length > 0 ? 2 : 0, GCCollectionMode.Forced, blocking: true, compacting: true);
            pausesUs[i] = GC.GetGCMemoryInfo().PauseDurations[0].TotalMilliseconds * 1000;
            Thread.Sleep(settings.Number("sleep_ms", 1));
        }
        Array.Sort(pausesUs);
        Console.WriteLine($"{{\"pause_us\":{pausesUs[pausesUs.Length / 2]:F0}}}");
    }

    private static void Pin(GCHandle[] pins)
    {
        var buffers = new char[pins.Length][];
        for (int i = 0; i < buffers.Length; i++)
        {
            buffers[i] = new char[40];
            garbage = new byte[200];
        }
        for (int i = 0; i < pins.Length; i++)
        {
            if (pins[i].IsAllocated)
                pins[i].Free();
            pins[i] = GCHandle.Alloc(buffers[i], GCHandleType.Pinned);
        }
    }
}

using System.Runtime.InteropServices;
using Workloads.Causes;

namespace Workloads;

/// <summary>
/// Stands for a service: does what each line of stdin says, and ends with it. It answers each with a line of
/// JSON that has the runtime's GC counts, whether a background GC has just run, and what Routine found.
/// <code>
/// young N         N short GCs
/// full N          N compacting GCs of the whole heap, which keeps objects=N alive and moves ranges=N
/// disturbed PID   one of those while that stopped process runs
/// background      asks for a background GC
/// routine N       N rounds of Routine
/// listen          starts an EventListener with all keywords
/// brim            allocates until the next few KB will set off a GC
/// load N          starts N threads that allocate until the end
/// crash           dies in the middle of a pause
/// </code>
/// </summary>
internal static class Obey
{
    private const int SuspendSignal = 34;
    private static object? sink;

    public static void Run(Settings settings)
    {
        var live = Chain.Of(settings.Number("objects", 400_000));
        var kept = new object?[settings.Number("ranges", 1000) * 2];

        Console.WriteLine($"{{\"pid\":{Environment.ProcessId}}}");
        while (Console.ReadLine()?.Split(' ') is { } words)
        {
            long before = LastBackgroundGc();
            Do(words[0], words.Length > 1 ? int.Parse(words[1]) : 1, kept);
            string background = LastBackgroundGc() > before ? "true" : "false";
            Console.WriteLine($"{{\"gcs\":{GC.CollectionCount(0)},\"background\":{background}," +
                              $"\"gen1_gcs\":{GC.CollectionCount(1)},\"gen2_gcs\":{GC.CollectionCount(2)}," +
                              $"\"allocated_bytes\":{GC.GetTotalAllocatedBytes()}," +
                              $"\"checksum\":{Routine.Checksum},\"pause_us\":{Routine.PauseUs:F0}}}");
        }
        GC.KeepAlive(live);
        Console.WriteLine("{\"ended\":true}");
    }

    private static void Do(string order, int number, object?[] kept)
    {
        switch (order)
        {
            case "young": Repeat(number, () => GC.Collect(0)); break;
            case "full": Repeat(number, () => Full(kept)); break;
            case "load": Repeat(number, () => new Thread(Allocate) { IsBackground = true }.Start()); break;
            case "background": Background(); break;
            case "routine": Repeat(number, () => Routine.Round(Background, () => Full(kept))); break;
            case "listen": Listener.Start(); break;
            case "brim": Brim(); break;
            case "crash": Crash(); break;
            case "disturbed":
                Kernel.Signal(number, Kernel.SigCont);
                Full(kept);
                Kernel.Signal(number, Kernel.SigStop);
                break;
            default: throw new ArgumentException($"unknown order '{order}'");
        }
    }

    private static void Repeat(int times, Action action)
    {
        for (int i = 0; i < times; i++)
            action();
    }

    private static void Full(object?[] kept)
    {
        Collect.Fragment(kept);
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
    }

    private static void Allocate()
    {
        for (long i = 0; ; i++)
        {
            sink = new byte[1000];
            if (i % 2000 == 0)
                Thread.Sleep(1);
        }
    }

    /// <summary>Needs a young generation of a fixed size.</summary>
    private static void Brim()
    {
        const int SpareAllocations = 64;
        int allocations = 0;
        for (int round = 0; round < 3; round++)
        {
            allocations = 0;
            for (int gcs = GC.CollectionCount(0); GC.CollectionCount(0) == gcs; allocations++)
                sink = new byte[1000];
        }
        Repeat(allocations - SpareAllocations, () => sink = new byte[1000]);
    }

    private static long LastBackgroundGc() => GC.GetGCMemoryInfo(GCKind.Background).Index;

    /// <summary>Where background GC is off, the runtime runs a blocking one instead.</summary>
    private static void Background()
    {
        long before = GC.GetGCMemoryInfo(GCKind.Any).Index;
        long lastBackground = LastBackgroundGc();
        GC.Collect(2, GCCollectionMode.Forced, blocking: false);
        // The runtime drops the request if one is under way, whose number may be lower than that of a young GC.
        while (LastBackgroundGc() == lastBackground && GC.GetGCMemoryInfo(GCKind.FullBlocking).Index <= before)
            Thread.Sleep(5);
    }

    /// <summary>With its handler gone, the signal that is to stop a thread for the GC kills the process.</summary>
    private static void Crash()
    {
        signal(SuspendSignal, 0);
        new Thread(() => pause()) { IsBackground = true }.Start();
        while (true)
        {
            Thread.Sleep(20);
            GC.Collect();
        }
    }

    [DllImport("libc")]
    private static extern nint signal(int number, nint handler);

    [DllImport("libc"), SuppressGCTransition]
    private static extern int pause();
}

using System.Runtime.CompilerServices;
using Workloads.Causes;

namespace Workloads.Inside;

/// <summary>
/// Allocates short-lived garbage while some burdens make the young GCs slow, and prints a line of JSON for each GC.
/// <code>
/// burdens=NAME,NAME     classes of Burdens.cs
/// size=PERCENT          of the usual size
/// shape=0|1|2           which of each burden's ways to take
/// mended=1              does what the report advises for that cause
/// neighbour=PID         lets that process run during every other GC only
/// </code>
/// </summary>
internal static class Inside
{
    private static object? garbage;

    public static void Run(Settings settings)
    {
        var form = new Form(settings.Number("size", 100), settings.Number("shape", 0), settings.Number("mended", 0) == 1);
        Burden[] burdens = settings.Text("burdens")!.Split(',').Select(name => Burden.Named(name, form)).ToArray();
        var lines = new GcLines();
        int neighbour = settings.Number("neighbour", 0);

        GC.Collect();
        GC.Collect();
        // The first rounds touch the young generation's memory, and fill it with what the burdens leave there.
        for (int round = -4; round < settings.Number("gcs", 20); round++)
        {
            bool busy = neighbour != 0 && round % 2 != 0;
            if (neighbour != 0)
                Kernel.Signal(neighbour, busy ? Kernel.SigCont : Kernel.SigStop);
            UntilNextGc(burdens);
            if (round >= 0)
                lines.Add(GCKind.Any, busy);
        }
        lines.Print();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void UntilNextGc(Burden[] burdens)
    {
        int before = GC.CollectionCount(0);
        object?[] roots = burdens.Select(burden => burden.Renew()).ToArray();

        for (int step = 0; GC.CollectionCount(0) == before; step++)
        {
            garbage = new byte[400];
            foreach (Burden burden in burdens)
                burden.Step(step, garbage);
        }
        GC.KeepAlive(roots);
    }
}

internal readonly record struct Form(int Size, int Shape, bool Mended)
{
    public int Scaled(int amount) => (int)((long)amount * Size / 100);
}

/// <summary>What the runtime itself says of some GCs. It is printed at the end, so that printing causes none.</summary>
internal sealed class GcLines
{
    private readonly List<(GCMemoryInfo Gc, bool WokeNeighbour)> gcs = new(1000);

    public int Count => gcs.Count;

    public void Add(GCKind kind, bool wokeNeighbour = false)
    {
        GCMemoryInfo gc = GC.GetGCMemoryInfo(kind);
        if (gc.Index != 0 && (gcs.Count == 0 || gcs[^1].Gc.Index != gc.Index))
            gcs.Add((gc, wokeNeighbour));
    }

    public void Print()
    {
        foreach (var (gc, wokeNeighbour) in gcs)
        {
            Console.WriteLine($"{{\"gc\":{gc.Index},\"generation\":{gc.Generation}," +
                $"\"background\":{(gc.Concurrent ? "true" : "false")},\"compacted\":{(gc.Compacted ? "true" : "false")}," +
                $"\"pause_ns\":{gc.PauseDurations[0].Ticks * 100},\"promoted_bytes\":{gc.PromotedBytes}," +
                $"\"old_bytes\":{gc.GenerationInfo[2].SizeBeforeBytes},\"old_free_bytes\":{gc.GenerationInfo[2].FragmentationBeforeBytes}," +
                $"\"pinned_objects\":{gc.PinnedObjectsCount},\"woke_neighbour\":{(wokeNeighbour ? "true" : "false")}}}");
        }
    }
}

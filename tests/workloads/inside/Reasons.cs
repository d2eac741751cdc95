using System.Runtime;
using Workloads.Causes;

namespace Workloads.Inside;

/// <summary>
/// Brings GCs about in one known way, and prints a line of JSON for each.
/// <code>
/// way=NAME              one of the methods below
/// size=PERCENT          of the usual size
/// shape=0|1|2           which of that way's forms to take
/// mended=1              does what the report advises
/// generation=0|2        the GCs to list; with background=1, the background ones
/// steps=N               stops after that many steps at the latest, and so it does once pid_file=FILE is gone
/// </code>
/// </summary>
internal static class Reasons
{
    private static readonly Queue<object> Queued = new();
    private static readonly Queue<object> Lasting = new();
    private static Type hotType = typeof(int);
    private static object? garbage;

    public static void Run(Settings settings)
    {
        var form = new Form(settings.Number("size", 100), settings.Number("shape", 0), settings.Number("mended", 0) == 1);
        Action<Form> step = settings.Text("way") switch
        {
            "budget" => Budget,
            "large_objects" => LargeObjects,
            "collect" => Collect,
            "pressure" => Pressure,
            "no_gc_region" => NoGcRegion,
            "memory_limit" => MemoryLimit,
            "fragmentation" => Fragmentation,
            "tiering" => Tiering,
            "idle" => _ => Thread.Sleep(5),
            var way => throw new ArgumentException($"there is no way {way}"),
        };
        var live = Chain.Of(form.Scaled(settings.Number("objects", 200_000)));
        int generation = settings.Number("generation", 2);
        var lines = new GcLines();

        GC.Collect();
        GC.Collect();
        if (settings.Text("pid_file") is { } file)
            File.WriteAllText(file, $"{Environment.ProcessId}\n");
        long last = GC.GetGCMemoryInfo().Index;
        int gcs = settings.Number("gcs", 20);
        for (int steps = settings.Number("steps", int.MaxValue); steps > 0 && lines.Count < gcs; steps--)
        {
            if (settings.Text("pid_file") is { } pidFile && !File.Exists(pidFile))
                break;
            int before = GC.CollectionCount(generation);
            step(form);
            if (GC.CollectionCount(generation) == before && generation == 0)
                continue;
            GCKind kind = generation == 0 ? GCKind.Any : settings.Number("background", 0) == 1 ? GCKind.Background : GCKind.FullBlocking;
            if (GC.GetGCMemoryInfo(kind).Index > last)
                lines.Add(kind);
        }
        GC.KeepAlive(live);
        lines.Print();
    }

    /// <summary>Small objects, of which none, some or many live for a while.</summary>
    private static void Budget(Form form)
    {
        for (int i = 0; i < 100; i++)
        {
            garbage = new byte[form.Scaled(1000)];
            if (i < form.Shape * 10)
                Queued.Enqueue(garbage);
        }
        while (Queued.Count > 10_000)
            Queued.Dequeue();
    }

    /// <summary>Arrays just over the bound of the large object heap, far over it, or on the pinned object heap.</summary>
    private static void LargeObjects(Form form)
    {
        int length = form.Shape == 1 ? form.Scaled(2_000_000) : 90_000 + form.Scaled(10_000);
        if (form.Mended)
            System.Buffers.ArrayPool<byte>.Shared.Return(System.Buffers.ArrayPool<byte>.Shared.Rent(length));
        else
            garbage = form.Shape == 2 ? GC.AllocateArray<byte>(length / 4, pinned: true) : new byte[length];
    }

    private static void Collect(Form form)
    {
        if (form.Mended)
            return;
        if (form.Shape == 2)
            GCSettings.LargeObjectHeapCompactionMode = GCLargeObjectHeapCompactionMode.CompactOnce;
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: form.Shape > 0);
    }

    private static void Pressure(Form form)
    {
        if (!form.Mended)
        {
            GC.AddMemoryPressure(form.Scaled(20 << 20) << form.Shape);
            GC.RemoveMemoryPressure(form.Scaled(20 << 20) << form.Shape);
        }
        Thread.Sleep(2);
    }

    /// <summary>Starting one suspends the threads, and on .NET 6 collects too.</summary>
    private static void NoGcRegion(Form form)
    {
        if (!form.Mended && GC.TryStartNoGCRegion(form.Scaled(20 << 20) << form.Shape))
            GC.EndNoGCRegion();
    }

    /// <summary>Keeps 48 MB of middle-aged arrays, which nearly fills the hard limit that the caller sets.</summary>
    private static void MemoryLimit(Form form)
    {
        int length = new[] { 2000, 10_000, 50_000 }[form.Shape];
        for (int i = 0; i < 100_000 / length; i++)
            Queued.Enqueue(new byte[length]);
        while (Queued.Count > form.Scaled(48_000_000) / length)
            Queued.Dequeue();
    }

    /// <summary>Arrays that die old, between small objects that live on, leave holes that nothing fits into.</summary>
    private static void Fragmentation(Form form)
    {
        int length = new[] { 100, 160, 200 }[form.Shape];
        // A queue that grew later on would set a GC off with its large array.
        Queued.EnsureCapacity(form.Scaled(20_000) + 100);
        Lasting.EnsureCapacity(form.Scaled(300_000) + 100);
        for (int i = 0; i < 100; i++)
        {
            Queued.Enqueue(new byte[length]);
            Lasting.Enqueue(new object());
        }
        while (Queued.Count > form.Scaled(20_000))
            Queued.Dequeue();
        while (Lasting.Count > form.Scaled(300_000))
            Lasting.Dequeue();
    }

    /// <summary>Calls a method that is new to the runtime often enough to have it compiled again.</summary>
    private static void Tiering(Form form)
    {
        hotType = typeof(Hot<>).MakeGenericType(hotType);
        var call = hotType.GetMethod(nameof(Hot<int>.Call))!.CreateDelegate<Action>();
        for (int i = 0; i < 100; i++)
        {
            call();
            Thread.Sleep(i % 10 == 0 ? 2 : 0);
        }
    }

    private struct Hot<T>
    {
        public static void Call() => garbage = typeof(T);
    }
}

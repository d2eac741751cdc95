using System.Runtime;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Workloads;

/// <summary>
/// Reads the real addresses of objects of every kind and age, runs the GCs of <c>plan</c>, and reads them again.
/// Prints <c>{"from_gc", "to_gc", "objects": [{"kind", "before", "after"}]}</c>, where <c>after</c> is null for an
/// object that was collected. The kinds are small, large, pinned, pinned_heap and, from .NET 8, frozen.
/// </summary>
internal static class Addresses
{
    private sealed record Tracked(string Kind, GCHandle Weak);

    private static readonly List<Tracked> tracked = new();
    private static readonly List<object?> kept = new();

    public static void Run(Settings settings)
    {
        Action[] plan = (settings.Text("plan") ?? "0,1,sweep,compact,0").Split(',').Select(Step).ToArray();
        int perAge = settings.Number("objects", 3000) / 3;

        // With a smaller old generation the runtime would turn most GCs into blocking full ones.
        byte[][] ballast = Enumerable.Range(0, 100).Select(_ => new byte[64_000]).ToArray();
        GC.Collect();
        GC.Collect();
        TrackFrozen();
        for (int age = 2; age >= 0; age--)
        {
            Allocate(perAge);
            if (age > 0)
                GC.Collect(age);
        }
        var before = new nuint[tracked.Count];
        var after = new nuint[tracked.Count];

        // Nothing allocates from here to the last read, so the plan's GCs are the only ones.
        int fromGc = GC.CollectionCount(0) + 1;
        Read(before);
        for (int i = 0; i < kept.Count; i += 3)
            kept[i] = null;
        foreach (Action step in plan)
            step();
        Read(after);
        int toGc = GC.CollectionCount(0);
        GC.KeepAlive(ballast);

        IEnumerable<string> objects = tracked.Select((item, i) =>
            $"{{\"kind\":\"{item.Kind}\",\"before\":{Json(before[i])},\"after\":{Json(after[i])}}}");
        Console.WriteLine($"{{\"from_gc\":{fromGc},\"to_gc\":{toGc},\"objects\":[\n{string.Join(",\n", objects)}]}}");
    }

    private static Action Step(string name) => name switch
    {
        "0" => () => GC.Collect(0, GCCollectionMode.Forced, blocking: true, compacting: true),
        "1" => () => GC.Collect(1, GCCollectionMode.Forced, blocking: true, compacting: true),
        "sweep" => () => GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: false),
        "compact" => CompactAll,
        "background" => CollectInBackground,
        _ => throw new ArgumentException($"a plan is made of 0, 1, sweep, compact and background, not {name}"),
    };

    private static void CompactAll()
    {
        GCSettings.LargeObjectHeapCompactionMode = GCLargeObjectHeapCompactionMode.CompactOnce;
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
    }

    private static void CollectInBackground()
    {
        int earlier = GC.CollectionCount(0);
        GC.Collect(2, GCCollectionMode.Forced, blocking: false);
        while (GC.GetGCMemoryInfo(GCKind.Background).Index <= earlier &&
               GC.GetGCMemoryInfo(GCKind.FullBlocking).Index <= earlier)
            Thread.Sleep(10);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Allocate(int count)
    {
        for (int i = 0; i < count; i++)
        {
            if (i % 50 == 0)
                Keep("large", new byte[90_000 + i]);
            else if (i % 50 == 11)
                GCHandle.Alloc(Keep("pinned", new byte[40]), GCHandleType.Pinned);
            else if (i % 50 == 21)
                Keep("pinned_heap", GC.AllocateArray<byte>(100, pinned: true));
            else
                Keep("small", new byte[i % 200]);
        }
    }

    private static object Keep(string kind, object item)
    {
        kept.Add(item);
        tracked.Add(new Tracked(kind, GCHandle.Alloc(item, GCHandleType.Weak)));
        return item;
    }

    private static void TrackFrozen()
    {
        foreach (Type type in typeof(object).Assembly.GetExportedTypes().Take(500))
            if (GC.GetGeneration(type) == int.MaxValue)
                Keep("frozen", type);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Read(nuint[] addresses)
    {
        for (int i = 0; i < addresses.Length; i++)
        {
            object? item = tracked[i].Weak.Target;
            addresses[i] = Unsafe.As<object?, nuint>(ref item);
        }
    }

    private static string Json(nuint address) => address == 0 ? "null" : $"\"0x{(ulong)address:x}\"";
}

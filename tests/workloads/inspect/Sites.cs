using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using Shop;

namespace Workloads;

/// <summary>
/// In each of <c>rounds</c>, one method makes much garbage, one fills a cache, and one keeps objects for a round.
/// Then it collects everything, with some objects pinned. Prints what each method allocated and made the GCs
/// keep, and the pins of the last GC. Give it a gen0 so large that no other GC runs.
/// </summary>
internal static class Sites
{
    private const MethodImplOptions Visible = MethodImplOptions.NoInlining;

    private static object? cache;
    private static object? recent;
    private static object? last;

    public static void Run(Settings settings)
    {
        var allocated = new Dictionary<string, long>();
        var survived = new Dictionary<string, long> { [nameof(MakeGarbage)] = 0 };
        long Count(string name, Action action)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            action();
            long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            allocated[name] = allocated.GetValueOrDefault(name) + bytes;
            return bytes;
        }

        for (int round = settings.Number("rounds", 8); round > 0; round--)
        {
            Count(nameof(MakeGarbage), MakeGarbage);
            Count(nameof(FillCache), FillCache);
            long kept = Count(nameof(KeepBriefly), KeepBriefly);
            survived[nameof(KeepBriefly)] = survived.GetValueOrDefault(nameof(KeepBriefly)) + kept;
            survived[nameof(FillCache)] = survived.GetValueOrDefault(nameof(FillCache)) + allocated[nameof(FillCache)];

            var pins = Enumerable.Range(0, 500)
                .Select(i => GCHandle.Alloc(i < 300 ? new short[100] : new double[1000], GCHandleType.Pinned)).ToList();
            GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
            pins.ForEach(pin => pin.Free());
        }
        var pinned = new Dictionary<string, int[]>
        {
            ["System.Int16[]"] = new[] { 300, 300 * 224 },
            ["System.Double[]"] = new[] { 200, 200 * 8024 },
        };
        Console.WriteLine(JsonSerializer.Serialize(new { gc = GC.CollectionCount(0), allocated, survived, pinned }));
    }

    [MethodImpl(Visible)]
    private static void MakeGarbage()
    {
        for (int i = 0; i < 100_000; i++)
        {
            last = new byte[200];
        }
        GC.KeepAlive(last);
    }

    [MethodImpl(Visible)]
    private static void FillCache()
    {
        for (int i = 0; i < 100_000; i++)
        {
            cache = new Order { Next = cache };
        }
    }

    [MethodImpl(Visible)]
    private static void KeepBriefly()
    {
        recent = null;
        for (int i = 0; i < 80_000; i++)
        {
            recent = new Customer { Next = recent };
        }
    }
}

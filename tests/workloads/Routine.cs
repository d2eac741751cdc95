namespace Workloads;

/// <summary>Work that is the same in each run, so that a traced run can be set against an untraced one.</summary>
internal static class Routine
{
    private const int AllocationsPerRound = 100_000;

    private static readonly byte[]?[] cache = new byte[20_000][];
    private static readonly Random random = new(1);
    private static readonly List<double> pausesUs = new();

    /// <summary>Of what the cache held, read back after each round's GCs had moved it.</summary>
    public static uint Checksum { get; private set; }

    /// <summary>The shortest pause of the rounds' compacting GCs, which a busy machine changes least.</summary>
    public static double PauseUs => pausesUs.DefaultIfEmpty().Min();

    /// <summary>Allocates some 20 MB, and then calls for a background GC and a compacting one.</summary>
    public static void Round(Action background, Action compact)
    {
        for (int i = 0; i < AllocationsPerRound; i++)
        {
            var entry = new byte[random.Next(8, 400)];
            entry[^1] = (byte)i;
            if (i % 10 == 0)
                cache[random.Next(cache.Length)] = entry;
        }
        background();
        compact();
        pausesUs.Add(GC.GetGCMemoryInfo(GCKind.FullBlocking).PauseDurations[0].TotalMilliseconds * 1000);
        foreach (byte[]? entry in cache)
            Checksum = Checksum * 31 + (uint)(entry is null ? 0 : entry.Length + entry[^1]);
    }
}

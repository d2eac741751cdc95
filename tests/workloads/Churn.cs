using System.Diagnostics;

namespace Workloads;

/// <summary>
/// Allocates flat out on <c>threads</c> threads, replacing entries of a cache of <c>cache_mb</c>, so that GCs of every
/// generation come by themselves. It stops after <c>millions</c> of allocations or, if <c>background_gcs</c> is set,
/// after that many background GCs, which it then asks for one after another.
/// Prints "ready PID" first and, at the end, the runtime's own counts as JSON.
/// </summary>
internal static class Churn
{
    private const int EntryBytes = 128;
    private const int Batch = 10_000;

    private static volatile bool stopping;

    public static void Run(Settings settings)
    {
        int backgroundGcs = settings.Number("background_gcs", 0);
        int threads = settings.Number("threads", 1);
        long batches = backgroundGcs > 0 ? long.MaxValue : settings.Number("millions", 20) * 1_000_000L / Batch / threads;
        var cache = new byte[settings.Number("cache_mb", 100) * (1 << 20) / EntryBytes][];
        for (int i = 0; i < cache.Length; i++)
            cache[i] = NewEntry();

        Console.WriteLine($"ready {Environment.ProcessId}");
        var clock = Stopwatch.StartNew();
        List<Thread> workers = Enumerable.Range(0, threads)
            .Select(seed => new Thread(() => Allocate(cache, batches, seed)) { Name = $"Allocator №{seed} of the churn" })
            .ToList();
        workers.ForEach(worker => worker.Start());
        if (backgroundGcs > 0)
            CollectInBackground(backgroundGcs);
        stopping = backgroundGcs > 0;
        workers.ForEach(worker => worker.Join());
        long elapsedMs = clock.ElapsedMilliseconds;

        // A blocking GC waits for one in the background, so that the counts are final.
        GC.Collect();
        Console.WriteLine($"{{\"gcs\":{GC.CollectionCount(0)},\"gen1_gcs\":{GC.CollectionCount(1)}," +
                          $"\"gen2_gcs\":{GC.CollectionCount(2)},\"elapsed_ms\":{elapsedMs}," +
                          $"\"last_background_gc\":{GC.GetGCMemoryInfo(GCKind.Background).Index}}}");
    }

    private static byte[] NewEntry() => new byte[EntryBytes - 24];

    private static void Allocate(byte[][] cache, long batches, int seed)
    {
        var random = new Random(seed);
        var recent = new byte[16][];
        for (long batch = 0; batch < batches && !stopping; batch++)
        {
            for (int i = 0; i < Batch; i++)
            {
                byte[] entry = recent[i % recent.Length] = NewEntry();
                if (i % 50 == 0)
                    cache[random.Next(cache.Length)] = entry;
            }
        }
    }

    private static void CollectInBackground(int count)
    {
        long last = GC.GetGCMemoryInfo(GCKind.Background).Index;
        for (int done = 0; done < count; Thread.Sleep(5))
        {
            GC.Collect(2, GCCollectionMode.Forced, blocking: false);
            long index = GC.GetGCMemoryInfo(GCKind.Background).Index;
            // One whose thread was not ready blocks after all, and is then listed as both kinds.
            if (index > last && index != GC.GetGCMemoryInfo(GCKind.FullBlocking).Index)
                done++;
            last = Math.Max(last, index);
        }
    }
}

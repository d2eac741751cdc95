namespace Workloads.Causes;

/// <summary>Runs background GCs one after another, with no other GC between, and prints the number of each.</summary>
internal static class Concurrent
{
    public static void Run(Settings settings)
    {
        var live = Chain.Of(settings.Number("objects", 1_000_000));
        GC.Collect();
        // The first one starts the background GC's thread.
        CollectInBackground();
        for (int round = 0; round < settings.Number("gcs", 20); round++)
            Console.WriteLine($"{{\"gc\":{CollectInBackground()}}}");
        GC.KeepAlive(live);
    }

    /// <summary>A GC whose thread is not ready in time blocks after all, and another is asked for then.</summary>
    private static long CollectInBackground()
    {
        while (true)
        {
            long number = GC.CollectionCount(0) + 1;
            GC.Collect(2, GCCollectionMode.Forced, blocking: false);
            do
                Thread.Sleep(20);
            while (Last(GCKind.Background) < number && Last(GCKind.FullBlocking) < number);
            if (Last(GCKind.FullBlocking) < number)
                return Last(GCKind.Background);
        }
    }

    private static long Last(GCKind kind) => GC.GetGCMemoryInfo(kind).Index;
}

namespace Workloads.Causes;

/// <summary>Runs background GCs one after another, with no other GC between, and prints the number of each.</summary>
internal static class Concurrent
{
    public static void Run(Settings settings)
    {
        var live = Chain.Of(settings.Number("objects", 1_000_000));
        GC.Collect();
        // The first one starts the background GC's thread, and blocks if that is not ready in time.
        CollectInBackground();
        for (int round = 0; round < settings.Number("gcs", 20); round++)
            Console.WriteLine($"{{\"gc\":{CollectInBackground()}}}");
        GC.KeepAlive(live);
    }

    private static long CollectInBackground()
    {
        long before = LastBackgroundGc();
        GC.Collect(2, GCCollectionMode.Forced, blocking: false);
        do
            Thread.Sleep(20);
        while (LastBackgroundGc() == before);
        return LastBackgroundGc();
    }

    private static long LastBackgroundGc() => GC.GetGCMemoryInfo(GCKind.Background).Index;
}

namespace Workloads;

/// <summary>
/// Induces compacting gen2 GCs, each of which moves <c>ranges</c> one-object ranges. Prints "ready PID"
/// first and, at the end, the runtime's own GC count as JSON. With <c>gcs=0</c> it runs until stdin closes.
/// </summary>
internal static class Collect
{
    public static void Run(Settings settings)
    {
        int gcs = settings.Number("gcs", 5);
        int sleepMs = settings.Number("sleep_ms", 0);
        var kept = new object?[settings.Number("ranges", 20_000) * 2];
        Task stdin = gcs == 0 ? Task.Run(Console.In.ReadToEnd) : Task.CompletedTask;

        Console.WriteLine($"ready {Environment.ProcessId}");
        for (int round = 0; gcs == 0 ? !stdin.IsCompleted : round < gcs; round++)
        {
            Fragment(kept);
            GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
            Thread.Sleep(sleepMs);
        }
        GC.KeepAlive(kept);
        Console.WriteLine($"{{\"gcs\":{GC.CollectionCount(0)}}}");
    }

    /// <summary>Fills the array with new objects and drops every other one, so that each survivor is a range.</summary>
    public static void Fragment(object?[] kept)
    {
        for (int i = 0; i < kept.Length; i++)
            kept[i] = new byte[8];
        for (int i = 0; i < kept.Length; i += 2)
            kept[i] = null;
    }
}

namespace Workloads;

/// <summary>
/// Keeps the scheduler busy: two threads wake each other <c>handoffs</c> times. Spread evenly among those are
/// <c>gcs</c> compacting GCs, each of which moves about <c>ranges</c> ranges.
/// </summary>
internal static class Chatter
{
    public static void Run(Settings settings)
    {
        int gcs = settings.Number("gcs", 100);
        int handoffsPerGc = settings.Number("handoffs", 100_000) / gcs;
        var kept = new object?[settings.Number("ranges", 1000) * 2];
        var asked = new AutoResetEvent(false);
        var answered = new AutoResetEvent(false);

        new Thread(() =>
        {
            while (asked.WaitOne())
                answered.Set();
        })
        { Name = "echo", IsBackground = true }.Start();

        for (int gc = 0; gc < gcs; gc++)
        {
            for (int i = 0; i < handoffsPerGc; i += 2)
            {
                asked.Set();
                answered.WaitOne();
            }
            Collect.Fragment(kept);
            GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
        }
        GC.KeepAlive(kept);
    }
}

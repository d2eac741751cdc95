using System.Diagnostics.Tracing;

namespace Workloads;

/// <summary>
/// Writes <c>events</c> events of its own, numbered from 0, while it allocates <c>bytes</c> for each and keeps some
/// of that for a while. Prints the runtime's own GC count as JSON.
/// </summary>
internal static class Eventful
{
    [EventSource(Name = "Workloads-Eventful")]
    private sealed class Source : EventSource
    {
        [Event(1)]
        public void Request(int number, string path) => WriteEvent(1, number, path);
    }

    public static void Run(Settings settings)
    {
        int events = settings.Number("events", 1000);
        int bytes = settings.Number("bytes", 1000);
        var kept = new byte[10_000][];
        using var source = new Source();

        for (int number = 0; number < events; number++)
        {
            kept[number % kept.Length] = new byte[bytes];
            source.Request(number, "/shop/orders/caf\u00e9/\U0001F600");
        }
        Console.WriteLine($"{{\"gcs\":{GC.CollectionCount(0)}}}");
    }
}

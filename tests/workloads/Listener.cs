using System.Diagnostics.Tracing;

namespace Workloads;

/// <summary>Listens to the runtime's own events, as a metrics library does, until the process ends.</summary>
internal sealed class Listener : EventListener
{
    public const long Everything = -1;

    /// <summary>The keywords GC and GCHeapCollect, without the one for ranges.</summary>
    public const long Collecting = 0x800001;

    private static readonly List<Listener> started = new();
    private static EventSource? runtime;

    public static void Start(long keywords)
    {
        started.Add(new Listener());
        started[^1].EnableEvents(runtime!, EventLevel.Informational, (EventKeywords)keywords);
    }

    protected override void OnEventSourceCreated(EventSource source)
    {
        if (source.Name == "Microsoft-Windows-DotNETRuntime")
            runtime = source;
    }
}

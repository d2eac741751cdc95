using System.Diagnostics.Tracing;

namespace Workloads;

/// <summary>Listens to the runtime's own events, as a metrics library does, until the process ends.</summary>
internal sealed class Listener : EventListener
{
    private static readonly List<Listener> started = new();
    private static EventSource? runtime;

    public static void Start()
    {
        started.Add(new Listener());
        started[^1].EnableEvents(runtime!, EventLevel.Informational, EventKeywords.All);
    }

    protected override void OnEventSourceCreated(EventSource source)
    {
        if (source.Name == "Microsoft-Windows-DotNETRuntime")
            runtime = source;
    }
}

// Prints what TraceEvent, the library behind PerfView, makes of a .nettrace file: a line of JSON for each GC.
//
//   traceevent-gcs FILE              the GCs
//   traceevent-gcs --events FILE     instead, how many events there are of each provider and id, and how many were lost
using System.Text.Json;
using Microsoft.Diagnostics.Tracing;
using Microsoft.Diagnostics.Tracing.Analysis;
using Microsoft.Diagnostics.Tracing.Analysis.GC;
using Microsoft.Diagnostics.Tracing.Parsers.Clr;

if (args is not ([_] or ["--events", _]))
{
    Console.Error.WriteLine("usage: traceevent-gcs [--events] FILE.nettrace");
    return 2;
}

using var source = new EventPipeEventSource(args[^1]);
using var output = new StreamWriter(Console.OpenStandardOutput());
if (args.Length == 2)
    PrintEventCounts();
else
    PrintGCs();
return 0;

void Print(object line) => output.WriteLine(JsonSerializer.Serialize(line));

static long Nanoseconds(double milliseconds) => (long)Math.Round(milliseconds * 1e6);

void PrintEventCounts()
{
    var counts = new Dictionary<(Guid Provider, int Id), long>();
    source.AllEvents += e => counts[(e.ProviderGuid, (int)e.ID)] = counts.GetValueOrDefault((e.ProviderGuid, (int)e.ID)) + 1;
    source.Process();
    foreach (var (key, count) in counts)
        Print(new { provider = key.Provider, id = key.Id, count });
    Print(new { lost = source.EventsLost });
}

void PrintGCs()
{
    source.NeedLoadedDotNetRuntimes();
    source.Process();
    foreach (var process in source.Processes())
        foreach (var gc in process.LoadedDotNetRuntime()?.GC.GCs ?? [])
            Print(Describe(process.ProcessID, gc));
}

static object Describe(int pid, TraceGC gc) => new
{
    pid,
    number = gc.Number,
    generation = gc.Generation,
    kind = gc.Type switch { GCType.BackgroundGC => "background", GCType.ForegroundGC => "foreground", _ => "blocking" },
    reason = gc.Reason.ToString(),
    reason_code = (int)gc.Reason,
    complete = gc.IsComplete,
    // From the start of the session.
    pause_start_ns = Nanoseconds(gc.PauseStartRelativeMSec),
    // From the request to suspend until the threads have been restarted; for a background GC, the sum of its pauses.
    pause_ns = Nanoseconds(gc.PauseDurationMSec),
    suspend_ns = Nanoseconds(gc.SuspendDurationMSec),
    start_ns = Nanoseconds(gc.StartRelativeMSec),
    duration_ns = Nanoseconds(gc.DurationMSec),
    promoted_bytes = gc.HeapStats?.TotalPromoted,
    pinned_objects = gc.HeapStats?.PinnedObjectCount,
    heaps = gc.GlobalHeapHistory?.NumHeaps,
    compacting = gc.GlobalHeapHistory?.GlobalMechanisms.HasFlag(GCGlobalMechanisms.Compaction),
    marks = gc.PerHeapMarkTimes?.OrderBy(heap => heap.Key).SelectMany(heap => Marks(heap.Key, heap.Value)),
    // GCGlobalHeapHistory's times as they came, and under TraceEvent's names.
    times_us = gc.GlobalHeapHistory?.Times,
    phases_us = gc.TimingInfo is not { } times ? null : Enum.GetValues<TraceGC.TimingType>()
        .Where(phase => (int)phase < times.Length && times[(int)phase] != null)
        .ToDictionary(phase => phase.ToString(), phase => times[(int)phase]),
};

// A kind of root that the GC did not report is left out.
static IEnumerable<object> Marks(int heap, MarkInfo marks) =>
    from kind in Enumerable.Range(0, marks.MarkTimes.Length)
    let bytes = marks.MarkPromoted?[kind]
    where bytes >= 0
    select new { heap, kind, root = ((MarkRootType)kind).ToString(), ns = Nanoseconds(marks.MarkTimes[kind]), promoted_bytes = bytes };

namespace Workloads.Causes;

/// <summary>
/// What the process's other threads and a row's neighbours do from now until <see cref="Finish"/>, by their schedstat.
/// WITNESS_NEIGHBOURS lists inherited descriptors of the neighbours' files, which a container could not open.
/// </summary>
internal sealed class Bystanders
{
    private static readonly int[] Neighbours = (Environment.GetEnvironmentVariable("WITNESS_NEIGHBOURS") ?? "")
        .Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(int.Parse).ToArray();

    private readonly List<(int Tid, long CpuNs, long RunDelayNs)> threads = [];
    private readonly long startNs;
    private readonly long neighboursCpuNs;

    public Bystanders()
    {
        string[] tasks = Directory.GetDirectories("/proc/self/task");
        int own = Kernel.OwnTid();
        startNs = Witness.NowNs();
        neighboursCpuNs = NeighboursCpuNs();
        foreach (string task in tasks)
        {
            int tid = int.Parse(Path.GetFileName(task));
            if (tid != own && Kernel.Schedstat(tid) is var (cpuNs, runDelayNs))
                threads.Add((tid, cpuNs, runDelayNs));
        }
    }

    /// <summary>Returns members of a JSON object. The threads are in the order of their birth.</summary>
    public string Finish()
    {
        var after = new (long CpuNs, long RunDelayNs)?[threads.Count];
        for (int i = 0; i < after.Length; i++)
            after[i] = Kernel.Schedstat(threads[i].Tid);
        long neighboursNs = NeighboursCpuNs() - neighboursCpuNs;
        long spanNs = Witness.NowNs() - startNs;

        var lines = new List<string>();
        foreach (var (before, now) in threads.Zip(after))
        {
            if (now is var (cpuNs, runDelayNs) && Kernel.ThreadName(before.Tid) is { } name)
                lines.Add($"{{\"name\":\"{name}\",\"cpu_ns\":{cpuNs - before.CpuNs}," +
                    $"\"run_delay_ns\":{runDelayNs - before.RunDelayNs}}}");
        }
        return $"\"span_ns\":{spanNs},\"neighbours_cpu_ns\":{neighboursNs},\"threads\":[{string.Join(',', lines)}]";
    }

    private static long NeighboursCpuNs()
    {
        long sum = 0;
        foreach (int descriptor in Neighbours)
            sum += Kernel.ReadSchedstat(descriptor)!.Value.CpuNs;
        return sum;
    }
}

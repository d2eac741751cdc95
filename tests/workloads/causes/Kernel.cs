using System.Runtime.InteropServices;

namespace Workloads.Causes;

/// <summary>What the workloads ask of the scheduler, and what the kernel says of the calling thread.</summary>
internal static unsafe class Kernel
{
    public const int SigCont = 18;
    public const int SigStop = 19;
    private const int ThreadCpuClock = 3;
    private const int CpuMaskWords = 16;

    /// <summary>Confines a thread to some CPUs. Thread 0 is the caller.</summary>
    public static void Pin(int tid, params int[] cpus)
    {
        var mask = new ulong[CpuMaskWords];
        foreach (int cpu in cpus)
            mask[cpu / 64] |= 1UL << (cpu % 64);
        Check(sched_setaffinity(tid, CpuMaskWords * sizeof(ulong), mask));
    }

    public static void SetOwnNice(int nice) => Check(setpriority(0, 0, nice));

    public static void Signal(int pid, int signal) => Check(kill(pid, signal));

    /// <summary>The caller's time on a CPU and waiting for one, from its schedstat.</summary>
    public static (long CpuNs, long RunDelayNs) Schedstat()
    {
        // schedstat is up to a tick behind, unless reading this clock has just brought it up to date.
        long* time = stackalloc long[2];
        Check(clock_gettime(ThreadCpuClock, time));
        string[] fields = File.ReadAllText("/proc/thread-self/schedstat").Split(' ');
        return (long.Parse(fields[0]), long.Parse(fields[1]));
    }

    public static long MajorFaults() =>
        long.Parse(File.ReadAllText("/proc/thread-self/stat").Split(") ")[^1].Split(' ')[9]);

    /// <summary>The throttled time in a cpu.stat file of cgroup v1 or v2.</summary>
    public static long ThrottledNs(string cpuStat)
    {
        var values = File.ReadLines(cpuStat).Select(line => line.Split(' '))
            .ToDictionary(pair => pair[0], pair => long.Parse(pair[1]));
        return values.TryGetValue("throttled_time", out long ns) ? ns : values["throttled_usec"] * 1000;
    }

    public static void Check(int result)
    {
        if (result != 0)
            throw new System.ComponentModel.Win32Exception(Marshal.GetLastWin32Error());
    }

    [DllImport("libc", SetLastError = true)]
    private static extern int sched_setaffinity(int tid, nuint size, ulong[] mask);

    [DllImport("libc", SetLastError = true)]
    private static extern int setpriority(int which, int who, int nice);

    [DllImport("libc", SetLastError = true)]
    private static extern int kill(int pid, int signal);

    [DllImport("libc", SetLastError = true)]
    private static extern int clock_gettime(int clock, long* time);
}

using System.Runtime.InteropServices;

namespace Workloads.Causes;

/// <summary>What the workloads ask of the scheduler, and what the kernel says of the calling thread.</summary>
internal static unsafe class Kernel
{
    public const int SigCont = 18;
    public const int SigStop = 19;
    private const int ThreadCpuClock = 6; // The low bits of the id of a thread's clock.
    private const int SchedstatBytes = 80;
    private const int CpuMaskWords = 16;

    /// <summary>Confines a thread to some CPUs. Thread 0 is the caller.</summary>
    public static void Pin(int tid, params int[] cpus)
    {
        var mask = new ulong[CpuMaskWords];
        foreach (int cpu in cpus)
            mask[cpu / 64] |= 1UL << (cpu % 64);
        Check(sched_setaffinity(tid, CpuMaskWords * sizeof(ulong), mask));
    }

    public static IEnumerable<int> AllowedCpus()
    {
        var mask = new ulong[CpuMaskWords];
        Check(sched_getaffinity(0, CpuMaskWords * sizeof(ulong), mask));
        return Enumerable.Range(0, CpuMaskWords * 64).Where(cpu => (mask[cpu / 64] >> (cpu % 64) & 1) == 1);
    }

    public static void SetOwnNice(int nice) => Check(setpriority(0, 0, nice));

    public static void Signal(int pid, int signal) => Check(kill(pid, signal));

    public static int OwnTid() => gettid();

    /// <summary>The caller's time on a CPU and waiting for one, from its schedstat.</summary>
    public static (long CpuNs, long RunDelayNs) Schedstat() => Schedstat(OwnTid())!.Value;

    /// <summary>The same of any thread of this process, or null if it has ended.</summary>
    public static (long CpuNs, long RunDelayNs)? Schedstat(int tid)
    {
        int file = open($"/proc/self/task/{tid}/schedstat", 0);
        if (file < 0)
            return null;
        // schedstat is up to a tick behind, unless reading the thread's clock has just brought it up to date.
        long* time = stackalloc long[2];
        var counters = clock_gettime((~tid << 3) | ThreadCpuClock, time) == 0 ? ReadSchedstat(file) : null;
        Check(close(file));
        return counters;
    }

    public static (long CpuNs, long RunDelayNs)? ReadSchedstat(int descriptor)
    {
        sbyte* text = stackalloc sbyte[SchedstatBytes];
        int length = (int)pread(descriptor, text, SchedstatBytes, 0);
        if (length <= 0)
            return null;
        string[] fields = new string(text, 0, length).Split(' ');
        return (long.Parse(fields[0]), long.Parse(fields[1]));
    }

    /// <summary>The kernel's name for a thread, without what JSON would have to escape, or null if it has ended.</summary>
    public static string? ThreadName(int tid)
    {
        try
        {
            return string.Concat(File.ReadAllText($"/proc/self/task/{tid}/comm").Where(c => c is >= ' ' and not ('"' or '\\')));
        }
        catch (IOException)
        {
            return null;
        }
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
    private static extern int sched_getaffinity(int tid, nuint size, [Out] ulong[] mask);

    [DllImport("libc", SetLastError = true)]
    private static extern int setpriority(int which, int who, int nice);

    [DllImport("libc", SetLastError = true)]
    private static extern int kill(int pid, int signal);

    [DllImport("libc", SetLastError = true)]
    private static extern int clock_gettime(int clock, long* time);

    [DllImport("libc")]
    private static extern int gettid();

    [DllImport("libc")]
    private static extern int open(string path, int flags);

    [DllImport("libc")]
    private static extern nint pread(int descriptor, sbyte* bytes, nuint count, long offset);

    [DllImport("libc", SetLastError = true)]
    private static extern int close(int descriptor);
}

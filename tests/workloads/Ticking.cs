using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Workloads;

/// <summary>
/// Fills <c>megabytes</c> of memory. Two threads then do something each millisecond: one writes to a fresh page, which a
/// fork holds up, and one asks the dynamic loader for a library. Each line of stdin is answered, as in Obey, with the
/// longest that each has taken since the last.
/// </summary>
internal static class Ticking
{
    private static readonly long[] Longest = new long[2];

    public static void Run(Settings settings)
    {
        var kept = new byte[settings.Number("megabytes", 1200)][];
        for (int i = 0; i < kept.Length; i++)
            Array.Fill(kept[i] = new byte[1 << 20], (byte)1);

        Repeat(0, () => Marshal.FreeHGlobal(Touched(Marshal.AllocHGlobal(64 << 20))));
        Repeat(1, () => NativeLibrary.Free(NativeLibrary.Load("libm.so.6")));
        Console.WriteLine($"{{\"pid\":{Environment.ProcessId}}}");
        while (Console.ReadLine() != null)
            Console.WriteLine($"{{\"gcs\":{GC.CollectionCount(0)},\"memory_us\":{TakeUs(0)},\"loader_us\":{TakeUs(1)}}}");
        GC.KeepAlive(kept);
        Console.WriteLine("{\"ended\":true}");
    }

    private static nint Touched(nint memory)
    {
        Marshal.WriteByte(memory, 1);
        return memory;
    }

    private static long TakeUs(int index) => Interlocked.Exchange(ref Longest[index], 0) * 1_000_000 / Stopwatch.Frequency;

    private static void Repeat(int index, Action action) => new Thread(() =>
    {
        while (true)
        {
            long start = Stopwatch.GetTimestamp();
            action();
            Longest[index] = Math.Max(Longest[index], Stopwatch.GetTimestamp() - start);
            Thread.Sleep(1);
        }
    })
    { IsBackground = true }.Start();
}

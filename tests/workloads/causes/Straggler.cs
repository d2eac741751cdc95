using System.Runtime.InteropServices;

namespace Workloads.Causes;

/// <summary>
/// A thread named "slow-to-stop", on <c>cpu=CPU</c>, makes long native calls without a GC transition, in which
/// the runtime cannot stop it. Each GC starts just after such a call has.
/// </summary>
internal static unsafe class Straggler
{
    private const long MostBytes = 2L << 30;
    private const long CallNs = 15_000_000;
    private static long calls;

    public static void Run(Settings settings)
    {
        var witness = new Witness(settings);
        new Thread(() => Work(settings.Number("cpu", 0))) { Name = "slow-to-stop", IsBackground = true }.Start();
        for (int round = 0; round < witness.Gcs; round++)
        {
            long before = Volatile.Read(ref calls);
            while (Volatile.Read(ref calls) == before) { }
            Thread.Sleep(1);
            witness.Collect();
        }
    }

    private static void Work(int cpu)
    {
        Kernel.Pin(0, cpu);
        // Pages that are only read all map the kernel's page of zeroes, so this takes no memory.
        void* zeroes = NativeMemory.AllocZeroed(unchecked((nuint)MostBytes));
        long bytes = 64 << 20;
        // The first scan of some pages maps them, and the second shows how fast this machine is.
        while (bytes < MostBytes && Math.Min(ScanNs(zeroes, bytes), ScanNs(zeroes, bytes)) < CallNs)
            bytes *= 2;
        while (true)
        {
            Interlocked.Increment(ref calls);
            memchr(zeroes, 1, (nuint)bytes);
        }
    }

    private static long ScanNs(void* zeroes, long bytes)
    {
        long startNs = Witness.NowNs();
        memchr(zeroes, 1, (nuint)bytes);
        return Witness.NowNs() - startNs;
    }

    [DllImport("libc"), SuppressGCTransition]
    private static extern void* memchr(void* bytes, int wanted, nuint length);
}

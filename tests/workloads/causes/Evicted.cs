using System.Globalization;
using System.Runtime.InteropServices;

namespace Workloads.Causes;

/// <summary>
/// Before each GC, drops the pages of the library <c>file=PATH</c> from memory, as a machine short of it would.
/// If that is the GC's own code, and no other process maps it, the collector has to wait for the disk.
/// With no file, prints where the runtime keeps a GC in a library.
/// </summary>
internal static class Evicted
{
    private const int AdviseRandom = 1;
    private const int AdvisePageOut = 21;

    public static void Run(Settings settings)
    {
        if (settings.Text("file") is not { } file)
        {
            Console.WriteLine(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "libclrgc.so"));
            return;
        }
        var witness = new Witness(settings);
        string mapping = File.ReadLines("/proc/self/maps")
            .Single(line => line.Contains(" r-xp ") && line.EndsWith(file));
        nuint[] ends = mapping.Split(' ')[0].Split('-').Select(hex => nuint.Parse(hex, NumberStyles.HexNumber)).ToArray();

        // With no read-ahead, every page is a wait of its own.
        Kernel.Check(madvise(ends[0], ends[1] - ends[0], AdviseRandom));
        void Evict() => Kernel.Check(madvise(ends[0], ends[1] - ends[0], AdvisePageOut));

        // The kernel gives up large folios only by degrees, and on some file systems nothing at all.
        for (int tries = 0; Kernel.MajorFaults() < 200; tries++)
        {
            if (tries == 500)
                return;
            Evict();
            GC.Collect();
        }
        for (int round = 0; round < witness.Gcs; round++)
        {
            Evict();
            witness.Collect();
        }
    }

    [DllImport("libc", SetLastError = true)]
    private static extern int madvise(nuint start, nuint length, int advice);
}

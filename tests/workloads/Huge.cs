using System.Runtime;
using System.Runtime.CompilerServices;

namespace Workloads;

/// <summary>Has the GC move an array of over 4 GiB, and prints its addresses and size as JSON. Needs about 9 GB.</summary>
internal static class Huge
{
    private const int Elements = 540_000_000;

    private static readonly long[]?[] arrays = new long[2][];

    public static void Run(Settings settings)
    {
        int kept = AllocateTwoAndDropTheLower();
        nuint before = AddressOf(kept);
        GCSettings.LargeObjectHeapCompactionMode = GCLargeObjectHeapCompactionMode.CompactOnce;
        GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: true);
        Console.WriteLine($"{{\"before\":{before},\"after\":{AddressOf(kept)},\"bytes\":{Elements * 8L + 24}}}");
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int AllocateTwoAndDropTheLower()
    {
        arrays[0] = new long[Elements];
        arrays[1] = new long[Elements];
        int lower = AddressOf(0) < AddressOf(1) ? 0 : 1;
        arrays[lower] = null;
        return 1 - lower;
    }

    private static nuint AddressOf(int index) => Unsafe.As<long[]?, nuint>(ref arrays[index]);
}

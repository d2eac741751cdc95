using System.Runtime.CompilerServices;
using Shop;

namespace Workloads;

/// <summary>Allocates large arrays flat out during background GCs of a long list, so that it has to wait for them.</summary>
internal static class Waits
{
    private static object? chain;

    public static void Run(Settings settings)
    {
        for (int i = 0; i < 1_500_000; i++)
        {
            chain = new Order { Next = chain };
        }
        for (int round = settings.Number("rounds", 3); round > 0; round--)
        {
            GC.Collect(2, GCCollectionMode.Forced, blocking: false);
            AllocateLarge();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void AllocateLarge()
    {
        for (int i = 0; i < 100; i++)
        {
            GC.KeepAlive(GC.AllocateUninitializedArray<byte>(8_000_000));
        }
    }
}

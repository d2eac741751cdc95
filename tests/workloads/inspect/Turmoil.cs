using System.Runtime;
using System.Runtime.InteropServices;
using Shop;

namespace Workloads;

/// <summary>
/// Until <c>gcs</c> GCs have run, does at once all that could mislead a profiler which reads objects and stacks:
/// pins, large, pinned-heap and frozen objects, threads that die, spin or throw, assemblies that are unloaded,
/// and GCs of every kind. It checks its own objects as it goes, and prints how many GCs there were.
/// </summary>
internal static class Turmoil
{
    private static readonly object?[] Slots = new object?[3000];
    private static volatile bool done;

    public static void Run(Settings settings)
    {
        int gcs = settings.Number("gcs", 2000);
        var others = new[] { new Thread(UsePlugins), new Thread(StartThreads), new Thread(Spin) };
        Array.ForEach(others, thread => thread.Start());
        Console.WriteLine("ready");

        var random = new Random(settings.Number("seed", 1));
        var pins = new GCHandle[64];
        for (int round = 0; GC.CollectionCount(0) < gcs; round++)
        {
            Replace(random, 150);
            ref var pin = ref pins[random.Next(pins.Length)];
            if (pin.IsAllocated)
            {
                pin.Free();
            }
            pin = GCHandle.Alloc(new byte[random.Next(100)], GCHandleType.Pinned);
            Replace(random, 50);
            Collect(round);
        }
        done = true;
        Array.ForEach(others, thread => thread.Join());
        Console.WriteLine($"{{\"gcs\": {GC.CollectionCount(0)}, \"full\": {GC.CollectionCount(2)}}}");
    }

    private static void Collect(int round)
    {
        if (round % 500 == 499)
        {
            GCSettings.LargeObjectHeapCompactionMode = GCLargeObjectHeapCompactionMode.CompactOnce;
        }
        int generation = round % 50 == 49 || round % 50 == 24 ? 2 : round % 5 == 4 ? 1 : 0;
        GC.Collect(generation, GCCollectionMode.Forced, blocking: round % 50 != 24, compacting: round % 4 == 3);
    }

    private static void Replace(Random random, int count)
    {
        for (; count > 0; count--)
        {
            ref var slot = ref Slots[random.Next(Slots.Length)];
            if (slot is long[] words && Array.Exists(words, word => word != words[0]))
            {
                throw new InvalidOperationException("an array was overwritten");
            }
            slot = random.Next(1000) switch
            {
                0 => new byte[random.Next(85_000, 300_000)],
                1 => GC.AllocateArray<int>(random.Next(2000), pinned: true),
                < 20 => "a literal, which newer runtimes freeze",
                < 40 => typeof(Customer),
                < 100 => Decoy(random),
                < 300 => new string('x', random.Next(300)),
                < 400 => new Shelf<Order>.Slot<int>[random.Next(40)],
                < 410 => new WeakReference(slot),
                < 700 => new Order { Next = new Größe() },
                _ => new Customer(),
            };
        }
    }

    private static long[] Decoy(Random random)
    {
        var words = new long[random.Next(1, 200)];
        Array.Fill(words, random.Next(2) == 0 ? typeof(string).TypeHandle.Value.ToInt64() : random.NextInt64() & ~7);
        return words;
    }

    private static void UsePlugins()
    {
        for (int number = 0; !done; number++)
        {
            Plugins.Use(number, 2000);
            Thread.Sleep(30);
        }
    }

    private static void StartThreads()
    {
        for (int seed = 0; !done; seed++)
        {
            var random = new Random(seed);
            var thread = new Thread(() =>
            {
                try
                {
                    Replace(random, 300);
                    throw new TimeoutException();
                }
                catch (TimeoutException)
                {
                    GC.Collect(0);
                }
            }, 256 * 1024);
            thread.Start();
            thread.Join();
            Thread.Sleep(3);
        }
    }

    /// <summary>A loop with no call is stopped inside a signal handler, and late when the CPUs are busy.</summary>
    private static void Spin()
    {
        for (long sum = 0; !done; Thread.Sleep(5))
        {
            for (int i = 0; i < 2_000_000 && !done; i++)
            {
                sum += i ^ sum;
            }
        }
    }
}

using System.Text.Json;
using Shop;

namespace Workloads;

/// <summary>
/// Keeps <c>mb</c> megabytes of a known mix of types, laid out in some <c>shape</c>, through <c>gcs</c> full GCs,
/// which compact unless <c>compact=0</c>. Prints the bytes of each type, as the runtime counted them when they
/// were allocated, and the numbers of those GCs. It does so in each of <c>rounds</c>. With <c>wait=NAME</c>,
/// round 1 waits for the file NAME1, and so on, and the end for the next.
/// </summary>
internal static class Mix
{
    private static readonly Dictionary<string, long> Bytes = new();
    private static readonly List<object> Kept = new();
    private static object? chain;

    public static void Run(Settings settings)
    {
        long total = settings.Number("mb", 30) * 1_000_000L;
        int percent = settings.Number("percent", 70);
        Build(settings.Text("shape") ?? "blocks", total * percent / 100, total * (100 - percent) / 100);

        for (int round = 1, rounds = settings.Number("rounds", 1); ; round++)
        {
            Files.AwaitIfNamed(settings.Text("wait") is { } name ? name + round : null);
            if (round > rounds)
            {
                return;
            }
            var gcs = new List<int>();
            for (int left = settings.Number("gcs", 1); left > 0; left--)
            {
                GC.Collect(2, GCCollectionMode.Forced, blocking: true, compacting: settings.Number("compact", 1) == 1);
                gcs.Add(GC.CollectionCount(0));
            }
            Console.WriteLine(JsonSerializer.Serialize(new { gcs, bytes = Bytes }));
        }
    }

    private static void Build(string shape, long first, long second)
    {
        var random = new Random(1);
        Action order = () => chain = new Order { Next = chain };
        Action customer = () => chain = new Customer { Next = chain };
        switch (shape)
        {
            case "blocks": // One long range, in which the second type comes only after all of the first.
                Fill("Shop.Order", first, order);
                Fill("Shop.Customer", second, customer);
                break;
            case "striped": // One long range, in which they take turns.
                for (int stripe = 1; stripe <= first / 4096; stripe++)
                {
                    Fill("Shop.Order", stripe * 4096L, order);
                    Fill("Shop.Customer", stripe * 4096L * second / first, customer);
                }
                break;
            case "tiny": // A range for each object of one type, and a long one of the other.
                var doomed = new List<object>();
                Fill("Shop.Order", first, order, () => doomed.Add(new object()));
                Fill("Shop.Customer", second, customer);
                GC.KeepAlive(doomed);
                break;
            case "arrays": // A few huge arrays, among small objects.
                Keep("System.Int64[]", first / 2, () => new long[first / 32]);
                Keep("System.Byte[,]", first / 2, () => new byte[4, first / 8]);
                Fill("Shop.Größe", second, () => chain = new Größe { Next = chain });
                break;
            case "lengths": // Strings of many lengths, between runs of small objects.
                for (int part = 1; part <= 50; part++)
                {
                    Keep("System.String", first * part / 50, () => new string('x', random.Next(1, 8000)));
                    Fill("Shop.Order", second * part / 50, order);
                }
                break;
            case "generics":
                Keep("Shop.Shelf<System.String>.Slot<System.Collections.Generic.List<Shop.Order[]>>[][,]", first / 2,
                    () => new Shelf<string>.Slot<List<Order[]>>[100][,]);
                Keep("System.Collections.Generic.KeyValuePair<System.Int32, Shop.Order>[]", first / 2,
                    () => new KeyValuePair<int, Order>[100]);
                Fill("Shop.Shelf<System.Object>.Slot<System.Guid>", second,
                    () => chain = new Shelf<object>.Slot<Guid> { Item = chain });
                break;
            case "decoys": // Data that is full of the address of a class that is on the heap too.
                long handle = typeof(Order).TypeHandle.Value.ToInt64();
                Fill("Shop.Order", second, order);
                Keep("System.Int64[]", first, () =>
                {
                    var words = new long[200];
                    Array.Fill(words, handle);
                    return words;
                });
                break;
            default:
                throw new ArgumentException($"no shape is called {shape}");
        }
    }

    private static void Keep(string type, long bytes, Func<object> make)
    {
        object? made = null;
        Fill(type, bytes, () => made = make(), () => Kept.Add(made!));
    }

    /// <summary>Allocates until the type has that many bytes. What comes between does not count.</summary>
    private static void Fill(string type, long bytes, Action allocate, Action? between = null)
    {
        long sum = Bytes.GetValueOrDefault(type);
        while (sum < bytes)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            allocate();
            sum += GC.GetAllocatedBytesForCurrentThread() - before;
            between?.Invoke();
        }
        Bytes[type] = sum;
    }
}

internal static class Files
{
    public static void AwaitIfNamed(string? path)
    {
        if (path is null)
        {
            return;
        }
        Console.WriteLine("ready");
        while (!File.Exists(path))
        {
            Thread.Sleep(10);
        }
    }
}

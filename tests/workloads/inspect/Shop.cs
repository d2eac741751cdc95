using System.Runtime.CompilerServices;

// Types and methods with names of every shape, for the tests of names to find.
namespace Shop;

internal sealed class Order
{
    public object? Next { get; set; }
    public long Total { get; set; }
}

internal sealed class Customer
{
    public object? Next { get; set; }
    public Guid Id { get; set; }
    public Guid Session { get; set; }
    public decimal Credit { get; set; }
}

internal sealed class Größe
{
    public object? Next { get; set; }
}

internal sealed class Shelf<TItem>
{
    public TItem? Item { get; set; }

    internal sealed class Slot<TTag>
    {
        public TTag? Tag { get; set; }
        public TItem? Item { get; set; }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.NoOptimization)]
    public static void Tidy<TReason>() => GC.Collect();
}

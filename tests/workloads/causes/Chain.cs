namespace Workloads.Causes;

/// <summary>Live objects that give every full GC the same work, which no other GC thread can steal.</summary>
internal sealed class Chain
{
    public Chain? Next { get; init; }

    public static Chain? Of(int objects)
    {
        Chain? first = null;
        for (int i = 0; i < objects; i++)
            first = new Chain { Next = first };
        return first;
    }
}

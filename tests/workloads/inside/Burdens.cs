using System.Runtime;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Workloads.Causes;

namespace Workloads.Inside;

/// <summary>One known reason for a GC to be slow. What its constructor makes is old before the first GC is judged.</summary>
internal abstract class Burden
{
    public static Burden Named(string name, Form form) => name switch
    {
        "none" => new Nothing(),
        "survivors" => new Survivors(form),
        "shared" => new SharedSurvivors(form),
        "imbalance" => form.Mended ? new SharedSurvivors(form) : new Survivors(form with { Shape = form.Shape == 1 ? 0 : form.Shape }),
        "cards" => new Cards(form),
        "stacks" => new Stacks(form),
        "handles" => new Handles(form),
        "dependent_handles" => new DependentHandles(form),
        "finalization" => new Finalization(form),
        "pinning" => new Pinning(form),
        "page_faults" => new UntouchedBuffers(form),
        _ => throw new ArgumentException($"there is no burden {name}"),
    };

    /// <summary>Called after each GC. What it returns stays alive until the next.</summary>
    public virtual object? Renew() => null;

    /// <summary>Called after each short-lived allocation.</summary>
    public virtual void Step(int step, object young)
    {
    }

    private sealed class Nothing : Burden;
}

/// <summary>New objects that a local variable keeps alive: a list, a dictionary or a tree.</summary>
internal sealed class Survivors(Form form, int pieces = 1) : Burden
{
    private readonly int count = form.Mended ? 100 : form.Scaled(200_000) / pieces;

    public override object? Renew() => form.Shape switch
    {
        0 => Chain.Of(count),
        1 => Enumerable.Range(0, count / 2).ToDictionary(key => key, key => new Chain { Next = new Chain() }),
        _ => Tree(count),
    };

    private static object?[]? Tree(int nodes) => nodes == 0 ? null : [Tree(nodes / 2), Tree((nodes - 1) / 2)];
}

/// <summary>The same, made in many pieces by a thread on each of two CPUs, so that both heaps have equal work.</summary>
internal sealed class SharedSurvivors : Burden
{
    private const int Pieces = 64;
    private readonly Barrier turns = new(3);

    public SharedSurvivors(Form form)
    {
        var piece = new Survivors(form with { Mended = false }, 2 * Pieces);
        foreach (int cpu in Kernel.AllowedCpus().Take(2))
            new Thread(() => Supply(cpu, piece)) { IsBackground = true }.Start();
    }

    public override object? Renew()
    {
        turns.SignalAndWait();
        turns.SignalAndWait();
        return null;
    }

    /// <summary>A thread's handles are scanned by its own heap, or from .NET 9 by all heaps in turn.</summary>
    private void Supply(int cpu, Survivors piece)
    {
        Kernel.Pin(0, cpu);
        GCHandle[] roots = Enumerable.Range(0, Pieces).Select(_ => GCHandle.Alloc(piece.Renew())).ToArray();
        while (true)
        {
            turns.SignalAndWait();
            for (int i = 0; i < Pieces; i++)
                roots[i].Target = piece.Renew();
            turns.SignalAndWait();
        }
    }
}

/// <summary>A young object stored all over old memory: one array, many arrays, or the fields of many objects.</summary>
internal sealed class Cards : Burden
{
    private readonly object?[][] arrays;
    private readonly StrongBox<object?>[] boxes;
    private readonly bool mended;

    public Cards(Form form)
    {
        int slots = form.Scaled(3_000_000);
        int length = form.Shape == 0 ? slots : 1000;
        var old = new object();

        mended = form.Mended;
        arrays = Enumerable.Range(0, form.Shape == 2 ? 0 : slots / length)
            .Select(_ => Enumerable.Repeat<object?>(old, length).ToArray()).ToArray();
        boxes = Enumerable.Range(0, form.Shape == 2 ? slots / 3 : 0).Select(_ => new StrongBox<object?>(old)).ToArray();
    }

    public override object? Renew()
    {
        var young = new object();
        if (mended)
            return new[] { young };
        foreach (object?[] array in arrays)
        {
            for (int i = 0; i < array.Length; i += 50)
                array[i] = young;
        }
        for (int i = 0; i < boxes.Length; i += 10)
            boxes[i].Value = young;
        return null;
    }
}

/// <summary>Threads that wait inside many calls: many shallow ones, some deep ones, or a few very deep ones.</summary>
internal sealed class Stacks : Burden
{
    private readonly List<Task> waiting = [];

    public Stacks(Form form)
    {
        int threads = new[] { 400, 50, 4 }[form.Shape];
        int depth = form.Scaled(20_000) / threads;
        using var arrived = new CountdownEvent(threads);

        for (int i = 0; i < threads; i++)
        {
            if (form.Mended)
                waiting.Add(Await(depth, arrived));
            else
                new Thread(() => Block(depth, arrived), 16 << 20) { IsBackground = true }.Start();
        }
        arrived.Wait();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Block(int depth, CountdownEvent arrived)
    {
        if (depth > 0)
            return Block(depth - 1, arrived) + 1;
        arrived.Signal();
        Thread.Sleep(Timeout.Infinite);
        return 0;
    }

    private static async Task Await(int depth, CountdownEvent arrived)
    {
        if (depth > 0)
            await Await(depth - 1, arrived);
        arrived.Signal();
        await Task.Delay(Timeout.Infinite);
    }
}

/// <summary>Old handles that are pointed at a new object: weak, strong, or weak ones that track resurrection.</summary>
internal sealed class Handles : Burden
{
    private readonly GCHandle[] handles;

    public Handles(Form form)
    {
        var type = new[] { GCHandleType.Weak, GCHandleType.Normal, GCHandleType.WeakTrackResurrection }[form.Shape];
        handles = Enumerable.Range(0, form.Mended ? 1000 : form.Scaled(1_000_000)).Select(_ => GCHandle.Alloc(null, type)).ToArray();
    }

    public override object? Renew()
    {
        var young = new object();
        for (int i = 0; i < handles.Length; i++)
            handles[i].Target = young;
        return young;
    }
}

/// <summary>Old entries that nothing changes: in one ConditionalWeakTable, in many, or as bare DependentHandles.</summary>
internal sealed class DependentHandles : Burden
{
    private readonly object[] keys;
    private readonly object kept;

    public DependentHandles(Form form)
    {
        keys = Enumerable.Range(0, form.Scaled(300_000)).Select(_ => new object()).ToArray();
        if (form.Mended)
            kept = keys.ToDictionary(key => key, _ => new object());
        else if (form.Shape == 2)
            kept = keys.Select(key => new DependentHandle(key, new object())).ToArray();
        else
            kept = keys.Chunk(form.Shape == 0 ? keys.Length : 500).Select(Table).ToArray();
    }

    public override object? Renew() => kept;

    private static ConditionalWeakTable<object, object> Table(object[] keys)
    {
        var table = new ConditionalWeakTable<object, object>();
        foreach (object key in keys)
            table.Add(key, new object());
        return table;
    }
}

/// <summary>Garbage with finalizers: bare, holding a small array, or holding a short list.</summary>
internal sealed class Finalization(Form form) : Burden
{
    private object? last;

    public override object? Renew()
    {
        GC.WaitForPendingFinalizers();
        for (int i = form.Scaled(80_000); i > 0; i--)
        {
            object? held = form.Shape == 0 ? null : form.Shape == 1 ? new byte[40] : Chain.Of(2);
            last = form.Mended ? new StrongBox<object?>(held) : new Finalizable(held);
        }
        return last;
    }

    private sealed class Finalizable(object? held)
    {
        ~Finalizable() => GC.KeepAlive(held);
    }
}

/// <summary>New buffers that are pinned, with garbage between them: tiny, small or middling ones.</summary>
internal sealed class Pinning(Form form) : Burden
{
    private readonly GCHandle[] pins = new GCHandle[form.Scaled(20_000)];
    private readonly int length = new[] { 16, 100, 300 }[form.Shape];
    private byte[][]? reused;

    public override void Step(int step, object young)
    {
        if (step >= pins.Length)
            return;
        if (form.Mended)
        {
            reused ??= pins.Select(_ => GC.AllocateArray<byte>(length, pinned: true)).ToArray();
            reused[step][0]++;
            return;
        }
        if (pins[step].IsAllocated)
            pins[step].Free();
        pins[step] = GCHandle.Alloc(new byte[length], GCHandleType.Pinned);
    }
}

/// <summary>Buffers that are never written to and stay for good, so that the GC copies them into fresh memory.</summary>
internal sealed class UntouchedBuffers(Form form) : Burden
{
    private readonly List<byte[]> kept = new(100_000);
    private readonly int length = new[] { 80_000, 40_000, 20_000 }[form.Shape];
    private byte[]? dropped;

    public override object? Renew()
    {
        if (form.Mended && kept.Count > 0)
            return dropped;
        for (int i = form.Scaled(8_000_000) / length; i > 0; i--)
        {
            kept.Add(GC.AllocateUninitializedArray<byte>(length));
            dropped = GC.AllocateUninitializedArray<byte>(length);
        }
        GC.Collect(0, GCCollectionMode.Forced, blocking: true, compacting: true);
        return null;
    }
}

using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using Shop;

namespace Workloads;

/// <summary>
/// Sets off GCs from methods of every shape, and holds two up. Prints, by the number of each such GC, the method
/// that set it off or was slow to stop.
/// </summary>
internal static class Callers
{
    private const MethodImplOptions Visible = MethodImplOptions.NoInlining | MethodImplOptions.NoOptimization;

    private static volatile bool busy;

    public static void Run(Settings settings)
    {
        var triggers = new Dictionary<int, string>();
        var stragglers = new Dictionary<int, string>();
        void Note(string method, Action action)
        {
            action();
            triggers[GC.CollectionCount(0)] = method;
        }

        Note("Workloads.Callers.Plain", Plain);
        Note("Shop.Shelf<TItem>.Tidy<TReason>", Shelf<string>.Tidy<int>);
        Note("Workloads.Callers.Later", () => Later().Wait());
        Note("Workloads.Callers.Run.lambda", [MethodImpl(Visible)] () => GC.Collect());
        Note("Workloads.Callers.Outer.Inner", Outer);
        Note("Workloads.Callers.ThroughDynamicMethod", ThroughDynamicMethod);
        Note("Workloads.Callers.Deep", () => Deep(500));
        Note("Workloads.Callers.AllocateLarge", AllocateLarge);

        stragglers[HoldUp(InNativeCode)] = "Workloads.Callers.InNativeCode";
        stragglers[HoldUp(InNativeCodeAgain)] = "Workloads.Callers.InNativeCodeAgain";
        Console.WriteLine(JsonSerializer.Serialize(new { triggers, stragglers }));
    }

    [MethodImpl(Visible)]
    private static void Plain() => GC.Collect();

    private static async Task Later()
    {
        await Task.Yield();
        GC.Collect();
    }

    private static void Outer()
    {
        [MethodImpl(Visible)]
        static void Inner() => GC.Collect();
        Inner();
    }

    [MethodImpl(Visible)]
    private static void ThroughDynamicMethod()
    {
        var method = new DynamicMethod("Made", null, null);
        var code = method.GetILGenerator();
        code.Emit(OpCodes.Call, typeof(GC).GetMethod(nameof(GC.Collect), Type.EmptyTypes)!);
        code.Emit(OpCodes.Ret);
        method.CreateDelegate<Action>()();
    }

    [MethodImpl(Visible)]
    private static void Deep(int depth)
    {
        if (depth == 0)
        {
            GC.Collect();
            return;
        }
        Deep(depth - 1);
    }

    [MethodImpl(Visible)]
    private static void AllocateLarge()
    {
        for (int before = GC.CollectionCount(0); GC.CollectionCount(0) == before;)
        {
            GC.KeepAlive(new byte[1_000_000]);
        }
    }

    /// <summary>Collects while another thread is in the action, and returns the GC's number.</summary>
    private static int HoldUp(Action action)
    {
        busy = false;
        var thread = new Thread(() => action());
        thread.Start();
        while (!busy)
        {
            Thread.Sleep(1);
        }
        Thread.Sleep(20);
        GC.Collect();
        thread.Join();
        return GC.CollectionCount(0);
    }

    [MethodImpl(Visible)]
    private static void InNativeCode() => Linger();

    [MethodImpl(Visible)]
    private static void InNativeCodeAgain() => Linger();

    /// <summary>Sleeps where the runtime cannot stop it, with the signal that would wake it blocked.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static unsafe void Linger()
    {
        var signals = stackalloc long[16];
        new Span<long>(signals, 16).Fill(-1);
        _ = pthread_sigmask(0, signals, null);
        _ = usleep(1);
        busy = true;
        _ = usleep(300_000);
        _ = pthread_sigmask(1, signals, null);
    }

    [DllImport("libc")]
    [SuppressGCTransition]
    private static extern int usleep(uint microseconds);

    [DllImport("libc")]
    private static extern unsafe int pthread_sigmask(int how, long* set, long* old);
}

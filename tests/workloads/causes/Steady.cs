using System.Runtime.InteropServices;

namespace Workloads.Causes;

/// <summary>
/// Full GCs of equal work, so that any difference between their pauses has a cause outside the GC.
/// <code>
/// objects=N ranges=N    how many objects stay alive, and how many ranges each GC moves
/// heaps_on=CPU,CPU      shares the objects among the Server GC heaps of these CPUs
/// confine=CPU           moves every thread to one CPU once the heaps are made
/// spinners=N            starts threads named "spinner" that stay busy in native code
/// neighbour=PID         lets that stopped process run during the middle third of the GCs
/// </code>
/// </summary>
internal static unsafe class Steady
{
    public static void Run(Settings settings)
    {
        var witness = new Witness(settings);
        var kept = new object?[settings.Number("ranges", 1000) * 2];
        Allocate(settings.Number("objects", 1_000_000), settings.Text("heaps_on"));
        if (settings.Text("confine") is { } cpu)
            Confine(int.Parse(cpu));
        for (int i = 0; i < settings.Number("spinners", 0); i++)
            new Thread(SpinInNativeCode) { Name = "spinner", IsBackground = true }.Start();

        int neighbour = settings.Number("neighbour", 0);
        for (int round = 0; round < witness.Gcs; round++)
        {
            bool disturbed = neighbour != 0 && round * 3 / witness.Gcs == 1;
            if (neighbour != 0)
                Kernel.Signal(neighbour, disturbed ? Kernel.SigCont : Kernel.SigStop);
            Thread.Sleep(5);
            Collect.Fragment(kept);
            witness.Collect(disturbed);
        }
        GC.KeepAlive(kept);
    }

    /// <summary>A handle is scanned by the heap of the thread that made it, so each heap marks its own chain.</summary>
    private static void KeepChain(int objects)
    {
        var root = GCHandle.Alloc(new object());
        root.Target = Chain.Of(objects);
    }

    private static void Allocate(int objects, string? heapsOn)
    {
        if (heapsOn is null)
        {
            KeepChain(objects);
            return;
        }

        int[] cpus = heapsOn.Split(',').Select(int.Parse).ToArray();
        foreach (int cpu in cpus)
        {
            // A thread's first allocation picks the heap of the CPU that it is on, and it inherits that CPU.
            Kernel.Pin(0, cpu);
            var thread = new Thread(() => KeepChain(objects / cpus.Length));
            thread.Start();
            thread.Join();
        }
        Kernel.Pin(0, cpus);
    }

    private static void Confine(int cpu)
    {
        foreach (string task in Directory.GetDirectories("/proc/self/task"))
        {
            try
            {
                Kernel.Pin(int.Parse(Path.GetFileName(task)), cpu);
            }
            catch (System.ComponentModel.Win32Exception) when (!Directory.Exists(task))
            {
            }
        }
    }

    /// <summary>Takes a spin lock twice, and so never returns.</summary>
    private static void SpinInNativeCode()
    {
        int spinLock;
        _ = pthread_spin_init(&spinLock, 0);
        _ = pthread_spin_lock(&spinLock);
        _ = pthread_spin_lock(&spinLock);
    }

    [DllImport("libc")]
    private static extern int pthread_spin_init(int* spinLock, int shared);

    [DllImport("libc")]
    private static extern int pthread_spin_lock(int* spinLock);
}

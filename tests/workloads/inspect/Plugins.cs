using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using System.Text.Json;

namespace Workloads;

/// <summary>
/// Loads <c>count</c> collectible assemblies in turn, fills the heap with a type of each, collects, and unloads
/// it. Prints, by the number of each of those GCs, the type and the method that asked, and how many of the
/// assemblies were unloaded.
/// </summary>
internal static class Plugins
{
    public static void Run(Settings settings)
    {
        var gcs = new Dictionary<int, string[]>();
        var classes = new List<WeakReference>();
        int count = settings.Number("count", 12);
        for (int i = 0; i < count; i++)
        {
            var (gc, loaded, type) = Use(i, 100_000);
            gcs[gc] = new[] { type, i % 4 == 3 ? "Workloads.Plugins.Collect" : $"{type}.Collect{i}" };
            classes.Add(loaded);
            for (int round = 0; round < 4; round++)
            {
                GC.Collect();
                GC.WaitForPendingFinalizers();
            }
        }
        Console.WriteLine(JsonSerializer.Serialize(new { gcs, unloaded = classes.Count(loaded => !loaded.IsAlive) }));
    }

    /// <summary>Every fourth is this very assembly, loaded from memory. The others are made here.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static (int Gc, WeakReference Class, string Type) Use(int number, int objects)
    {
        var (type, collect) = number % 4 == 3 ? Load() : Make(number);
        var kept = new object[objects];
        for (int i = 0; i < kept.Length; i++)
        {
            kept[i] = RuntimeHelpers.GetUninitializedObject(type);
        }
        collect.CreateDelegate<Action>()();
        GC.KeepAlive(kept);
        return (GC.CollectionCount(0), new WeakReference(type, trackResurrection: true), type.FullName!.Replace('+', '.'));
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.NoOptimization)]
    internal static void Collect() => GC.Collect();

    private static (Type, MethodInfo) Load()
    {
        var context = new AssemblyLoadContext(null, isCollectible: true);
        using var file = File.OpenRead(Path.Combine(AppContext.BaseDirectory, "workload.dll"));
        var assembly = context.LoadFromStream(file);
        context.Unload();
        return (assembly.GetType("Shop.Customer")!,
            assembly.GetType("Workloads.Plugins")!.GetMethod(nameof(Collect), BindingFlags.NonPublic | BindingFlags.Static)!);
    }

    private static (Type, MethodInfo) Make(int number)
    {
        var module = AssemblyBuilder.DefineDynamicAssembly(new($"plugin{number}"), AssemblyBuilderAccess.RunAndCollect)
            .DefineDynamicModule("plugin");
        var outer = module.DefineType($"Plugin{number}.Boîte", TypeAttributes.Public);
        var inner = outer.DefineNestedType("Part", TypeAttributes.NestedPublic);
        for (int field = 0; field < 3 + (number % 5); field++)
        {
            inner.DefineField($"field{field}", typeof(long), FieldAttributes.Public);
        }
        var method = inner.DefineMethod($"Collect{number}", MethodAttributes.Public | MethodAttributes.Static);
        method.SetImplementationFlags(MethodImplAttributes.NoInlining | MethodImplAttributes.NoOptimization);
        var code = method.GetILGenerator();
        code.Emit(OpCodes.Call, typeof(GC).GetMethod(nameof(GC.Collect), Type.EmptyTypes)!);
        code.Emit(OpCodes.Ret);
        outer.CreateType();
        var type = inner.CreateType()!;
        return (type, type.GetMethod($"Collect{number}")!);
    }
}

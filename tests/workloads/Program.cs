using System.Reflection;

namespace Workloads;

/// <summary>
/// Runs <c>workload NAME [SETTING=VALUE...]</c>: the static <c>Run(Settings)</c> of the class of that name.
/// The GC mode comes from the environment (DOTNET_gcServer, DOTNET_gcConcurrent).
/// With <c>await=1</c> it begins only once stdin has a byte or has ended.
/// </summary>
internal static class Program
{
    private static int Main(string[] args)
    {
        var workloads = typeof(Program).Assembly.GetTypes()
            .Select(type => type.GetMethod("Run", BindingFlags.Public | BindingFlags.Static))
            .OfType<MethodInfo>()
            .ToDictionary(run => run.DeclaringType!.Name.ToLowerInvariant());
        if (args.Length == 0 || !workloads.TryGetValue(args[0], out var chosen))
        {
            Console.Error.WriteLine($"usage: workload {string.Join('|', workloads.Keys)} [SETTING=VALUE...]");
            return 2;
        }
        var settings = new Settings(args.Skip(1));
        if (settings.Number("await", 0) != 0)
            Console.OpenStandardInput().ReadByte();
        chosen.CreateDelegate<Action<Settings>>()(settings);
        return 0;
    }
}

internal sealed class Settings
{
    private readonly Dictionary<string, string> values;

    public Settings(IEnumerable<string> args) =>
        values = args.Select(arg => arg.Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1]);

    public string? Text(string name) => values.GetValueOrDefault(name);

    public int Number(string name, int otherwise) => Text(name) is { } text ? int.Parse(text) : otherwise;
}

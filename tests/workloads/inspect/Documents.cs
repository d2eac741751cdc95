using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Workloads;

/// <summary>
/// Fills the heap with what libraries make of some XML and JSON, so that nobody chose the mix of types. Collects,
/// prints the GC's number, and stays until the file <c>wait=FILE</c> exists.
/// </summary>
internal static class Documents
{
    public static void Run(Settings settings)
    {
        var random = new Random(1);
        var rows = Enumerable.Range(0, 40_000)
            .Select(id => new { id, name = new string('n', random.Next(60)), tags = new[] { id % 7, id % 11 } }).ToList();
        var xml = XDocument.Parse($"<rows>{string.Concat(rows.Select(row => $"<row id='{row.id}'>{row.name}<tag/></row>"))}</rows>");
        var json = JsonNode.Parse(JsonSerializer.Serialize(rows.Take(10_000)))!.AsArray();
        var index = json.ToDictionary(row => new Uri($"pausetrace:row/{row!["id"]}"), row => row!["tags"]![0]);

        GC.Collect();
        Console.WriteLine($"{{\"gc\": {GC.CollectionCount(0)}}}");
        Files.AwaitIfNamed(settings.Text("wait"));
        GC.KeepAlive(new object[] { rows, xml, index });
    }
}

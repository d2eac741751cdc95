// A service on a free loopback port, which it prints. Each request builds an order, puts it in a cache in place
// of an older one, and returns it as JSON: so every GC has survivors to move, and old generations fill up.
var builder = WebApplication.CreateSlimBuilder(args);
builder.Logging.ClearProviders();
var app = builder.Build();
var cache = new Order?[20_000];
int requests = 0;

app.Urls.Add("http://127.0.0.1:0");
app.MapGet("/order", () =>
{
    int id = Interlocked.Increment(ref requests);
    var order = new Order(id, Enumerable.Range(0, 20).Select(line => new Line($"item {id}-{line}", line)).ToList());
    if (id % 10 == 0)
        cache[id / 10 % cache.Length] = order;
    return order;
});
app.MapGet("/gcs", () => GC.CollectionCount(0));
app.Start();
Console.WriteLine(app.Urls.Single());
app.WaitForShutdown();

internal sealed record Line(string Name, int Count);

internal sealed record Order(int Id, List<Line> Lines);

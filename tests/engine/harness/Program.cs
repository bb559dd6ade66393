// Hosts the real Durable Functions extension on the WebJobs SDK, as the Functions host does, and
// forwards its orchestrator and activity invocations to the Node worker that started this process.
using System.Diagnostics;
using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Extensions.DurableTask;
using Microsoft.Azure.WebJobs.Host.Config;

var commandLine = new ConfigurationBuilder().AddCommandLine(args).Build();
string Argument(string name) => commandLine[name] ?? throw new ArgumentException($"Give --{name}.");

// The engine dies with its worker, without tidying up, as when Azure loses a machine.
_ = Task.Run(() =>
{
    Console.In.ReadToEnd();
    Process.GetCurrentProcess().Kill();
});

Worker.Address = new Uri(Argument("worker"));
var functions = new GeneratedFunctions(
    Argument("orchestrators").Split(','), Argument("activities").Split(','));
var hostJson = new ConfigurationBuilder()
    .AddJsonFile(Argument("hostJson"))
    .AddCommandLine(args)
    .Build();

using var host = new HostBuilder()
    .ConfigureWebJobs(jobs => jobs.AddDurableTask(options =>
        hostJson.GetSection("extensions:durableTask")
            .Bind(options, binder => binder.ErrorOnUnknownConfiguration = true)))
    .ConfigureLogging(logging => logging.AddSimpleConsole(console => console.SingleLine = true)
        .SetMinimumLevel(LogLevel.Warning))
    .ConfigureServices(services => services
        .AddSingleton<ITypeLocator>(functions)
#pragma warning disable CS0618 // Marked as meant for the Functions host, whose part this plays.
        .AddSingleton<IWebHookProvider, NoWebhooks>())
    .Build();

await host.StartAsync();
await host.Services.GetRequiredService<IJobHost>().CallAsync(nameof(Worker.AnnounceClient));
await host.WaitForShutdownAsync();

/// <summary>Clients use the extension's local endpoint, so this address is never called.</summary>
class NoWebhooks : IWebHookProvider
{
    public Uri GetUrl(IExtensionConfigProvider extension) => new("http://127.0.0.1/unused?code=none");
}

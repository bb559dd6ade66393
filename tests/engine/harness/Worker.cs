using System.Diagnostics;
using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Extensions.DurableTask;
using Newtonsoft.Json;

/// <summary>Stands where the Functions host has its channel to the Node worker.</summary>
public static class Worker
{
    static readonly HttpClient Http = new() { Timeout = Timeout.InfiniteTimeSpan };
    static readonly JsonSerializerSettings KeepDatesAsText = new() { DateParseHandling = DateParseHandling.None };

    public static Uri? Address { get; set; }

    /// <summary>Hands the worker the binding data from which `df.getClient` makes its client.</summary>
    [NoAutomaticTrigger]
    public static Task AnnounceClient([DurableClient] string client) => Invoke("", client);

    public static async Task<object?> Invoke(string function, string? input)
    {
        HttpResponseMessage reply;
        try
        {
            reply = await Http.PostAsync(new Uri(Address!, function), new StringContent(input ?? "null"))
                .ConfigureAwait(false);
        }
        catch (HttpRequestException)
        {
            // The worker was killed. Recording a failed activity would hide the crash under test.
            Process.GetCurrentProcess().Kill();
            throw;
        }
        var text = await reply.Content.ReadAsStringAsync().ConfigureAwait(false);
        // The Functions host words a worker's error like this, and the extension parses it.
        if (!reply.IsSuccessStatusCode) throw new Exception($"Result: Failure\nException: {text}\nStack: ");
        return JsonConvert.DeserializeObject(text, KeepDatesAsText);
    }
}

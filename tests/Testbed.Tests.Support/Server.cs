using System.Diagnostics;
using System.Net;
using System.Text.Json;

namespace Testbed.Tests.Support;

/// <summary>A <c>testbed serve</c> process on a free loopback port.</summary>
public sealed class Server : IDisposable
{
    private const string Announcement = "Listening on";
    private readonly Task<string> _errors;

    public Server(string folder, string? token = null, params string[] arguments)
    {
        Process = Tool.Start("dotnet", [Tool.TestbedPath, "serve", "--urls", "http://127.0.0.1:0", .. arguments], folder, new Dictionary<string, string?> { ["TESTBED_TOKEN"] = token });
        _errors = Task.Factory.StartNew(Process.StandardError.ReadToEnd, TaskCreationOptions.LongRunning);
        string line = Process.StandardOutput.ReadLine() ?? throw new InvalidOperationException($"The service did not start: {_errors.Result}");
        Url = line[Announcement.Length..].Trim();
        Client = new HttpClient(new SocketsHttpHandler { UseProxy = false, UseCookies = false }) { BaseAddress = new Uri(Url) };
    }

    public Process Process { get; }

    public string Url { get; }

    public HttpClient Client { get; }

    public (HttpStatusCode Status, JsonElement Body) Send(HttpMethod method, string path, string? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(method, path) { Content = body is null ? null : new StringContent(body) };
        foreach (var (name, value) in headers)
        {
            request.Headers.TryAddWithoutValidation(name, value);
        }

        using var response = Client.Send(request);
        using var reader = new StreamReader(response.Content.ReadAsStream());
        string text = reader.ReadToEnd();
        return (response.StatusCode, JsonElement.Parse(text.Length > 0 && text[0] is '{' or '[' ? text : "null"));
    }

    public JsonElement Get(string path) => Send(HttpMethod.Get, path) is (HttpStatusCode.OK, var body) ? body : throw new InvalidOperationException($"GET {path} failed.");

    /// <summary>Queues a job and returns its id.</summary>
    public string Submit(string body, string route = "runs")
    {
        var (status, answer) = Send(HttpMethod.Post, $"/api/{route}", body);
        return status == HttpStatusCode.Accepted ? answer.GetProperty("id").GetString()! : throw new InvalidOperationException($"{status}: {answer}");
    }

    /// <summary>The job, once it has ended.</summary>
    public JsonElement Ended(string id) => Wait.For(() => Get($"/api/runs/{id}"), job => job.GetProperty("status").GetString() is not ("queued" or "running"));

    /// <summary>Waits until the job has captured some blocks.</summary>
    public void Capturing(string id) => Wait.For(
        () => Get($"/api/runs/{id}").GetProperty("progress"), progress => progress.ValueKind == JsonValueKind.Object && progress.GetProperty("done").GetInt32() > 0);

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
        Client.Dispose();
    }
}

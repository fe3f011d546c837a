using Microsoft.Playwright;

namespace Testbed.Tests.Support;

/// <summary>The system's Chromium, without a window.</summary>
internal sealed class Chromium(IPlaywright driver, IBrowser browser) : IAsyncDisposable
{
    // Only a hang reaches it.
    private const float PatienceMs = 120_000;

    /// <summary>Errors of any page's scripts, and requests to anywhere but its service.</summary>
    public List<string> Strays { get; } = [];

    public static async Task<Chromium> Start()
    {
        var driver = await Playwright.CreateAsync();
        string path = Tool.Run("sh", ["-c", "command -v chromium"]).Output.Trim();
        Assertions.SetDefaultExpectTimeout(PatienceMs);
        return new(driver, await driver.Chromium.LaunchAsync(new() { ExecutablePath = path, Timeout = PatienceMs }));
    }

    /// <summary>The service's page, in a window with cookies of its own.</summary>
    public async Task<IPage> Open(Server server)
    {
        var context = await browser.NewContextAsync(new() { ViewportSize = new() { Width = 1400, Height = 900 } });
        context.SetDefaultTimeout(PatienceMs);
        context.Request += (_, request) =>
            Strays.AddRange(request.Url.StartsWith(server.Url, StringComparison.Ordinal) ? [] : [request.Url]);
        var page = await context.NewPageAsync();
        page.PageError += (_, error) => Strays.Add(error);
        await page.GotoAsync(server.Url);
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        driver.Dispose();
    }
}

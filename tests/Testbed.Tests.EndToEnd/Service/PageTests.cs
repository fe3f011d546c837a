using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Testbed.Tests.EndToEnd;

public sealed partial class PageTests
{
    private const string Token = "a-token-long-enough-to-pass";
    private const float PatienceMs = 120_000;

    /// <summary>With TESTBED_SCREENSHOTS set to a folder, this also takes the README's picture.</summary>
    [NeedsFact("tool:chromium")]
    public async Task A_person_starts_a_run_sees_it_progress_opens_its_report_and_stops_another()
    {
        using var folder = new TempFolder();
        using var server = new Server(folder.Root, Token);
        using var playwright = await Playwright.CreateAsync();
        await using var browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = Tool.Run("sh", ["-c", "command -v chromium"]).Output.Trim(), Timeout = PatienceMs });
        var context = await browser.NewContextAsync(new() { ViewportSize = new() { Width = 1200, Height = 860 } });
        context.SetDefaultTimeout(PatienceMs);
        SetDefaultExpectTimeout(PatienceMs);
        List<string> strays = [];
        context.Request += (_, request) => strays.AddRange(request.Url.StartsWith(server.Url, StringComparison.Ordinal) ? [] : [request.Url]);
        var page = await context.NewPageAsync();
        page.PageError += (_, error) => strays.Add(error);
        await page.GotoAsync(server.Url);

        await page.GetByLabel("needs its token").FillAsync(Token);
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#devices")).ToContainTextAsync("native (emulated), 8 × 8");

        await page.Locator("#surface").FocusAsync();
        await page.Keyboard.PressAsync("ArrowDown");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#element")).ToHaveTextAsync("Element 9: state 0");
        await page.Locator("#surface").ClickAsync(new() { Position = new() { X = 5, Y = 5 } });
        await Expect(page.Locator("#element")).ToHaveTextAsync("Element 1: state 0");

        await Start(page, """{"snr": 3}""");
        await Expect(page.Locator("#problem")).ToContainTextAsync("snrDb");
        await Start(page, """{"symbolsPerBlock": 40, "surface": {"settleTimeMs": 20}}""");
        await Expect(page.Locator("#queue")).ToContainTextAsync(Capturing());
        await Expect(page.Locator("#estimate")).ToContainTextAsync("predicted NMSE -3");
        var report = await context.RunAndWaitForPageAsync(() => page.GetByRole(AriaRole.Link, new() { Name = "Report" }).ClickAsync());
        await Expect(report.Locator("body")).ToContainTextAsync("NMSE", new() { IgnoreCase = true });
        await report.CloseAsync();

        await Start(page, """{"surface": {"settleTimeMs": 150}}""");
        await Expect(page.Locator("#queue")).ToContainTextAsync(Capturing());
        await Screenshots(page);
        await page.GetByRole(AriaRole.Button, new() { Name = "Stop" }).PressAsync("Enter");
        await Expect(page.Locator("#past tr").First).ToContainTextAsync("cancelled");
        await Expect(page.Locator("#status")).ToHaveTextAsync("Idle");

        await Start(page, """{"name": "<b>bold</b>", "elements": 4}""");
        await Expect(page.Locator("#past tr").First).ToContainTextAsync("<b>bold</b>");
        await page.SetViewportSizeAsync(768, 1024);
        Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"));
        Assert.Empty(strays);
    }

    private static async Task Start(IPage page, string settings)
    {
        await page.GetByLabel("Other settings").FillAsync(settings);
        await page.Keyboard.PressAsync("Enter");
    }

    private static async Task Screenshots(IPage page)
    {
        if (Environment.GetEnvironmentVariable("TESTBED_SCREENSHOTS") is { } folder)
        {
            await Expect(page.Locator("#queue")).ToContainTextAsync("capturing 37 of");
            await page.ScreenshotAsync(new() { Path = Path.Combine(folder, "page.png"), Clip = new() { Width = 1200, Height = 720 } });
            await page.SetViewportSizeAsync(768, 1024);
            await page.ScreenshotAsync(new() { Path = Path.Combine(folder, "tablet.png"), FullPage = true });
        }
    }

    [GeneratedRegex(@"capturing \d+ of 128")]
    private static partial Regex Capturing();
}

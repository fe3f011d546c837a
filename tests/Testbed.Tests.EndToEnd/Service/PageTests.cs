using System.Globalization;
using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Testbed.Tests.EndToEnd;

public sealed partial class PageTests : IDisposable
{
    private const string Token = "a-token-long-enough-to-pass";
    private static readonly (string, string) Bearer = ("Authorization", $"Bearer {Token}");
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [NeedsFact("tool:chromium")]
    public async Task A_person_edits_a_pattern_sees_the_trace_change_optimises_and_compares_two_jobs()
    {
        using var server = new Server(_folder.Root, null, "--set", "elements=16", "--set", "snrDb=60");
        await using var chromium = await Chromium.Start();
        var page = await chromium.Open(server);
        await Expect(page.Locator("#devices")).ToContainTextAsync("native (emulated), 4 × 4");
        await page.Locator("#surface").FocusAsync();
        await page.Keyboard.PressAsync("ArrowDown");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#element")).ToHaveTextAsync("Element 5: state 0");

        await Press(page, "Go live");
        await PowerUnder(page, pattern: 1);
        await Press(page, "Uniform");
        double uniformDb = await PowerUnder(page, pattern: 2);
        await Expect(page.Locator("#spectrum")).ToBeHiddenAsync();
        await page.Locator("#surface").ClickAsync(new() { Position = new() { X = 5, Y = 5 } });
        Assert.NotEqual(uniformDb, await PowerUnder(page, pattern: 3), 0.03);
        Assert.NotEmpty((await page.Locator("#time .marks").GetAttributeAsync("d"))!);
        await page.GetByLabel("Steer in azimuth").FillAsync("30");
        Assert.NotEqual(uniformDb, await PowerUnder(page, pattern: 4), 0.03);
        await page.Locator("#file").SetInputFilesAsync(_folder.Write("short.txt", "0 0 0\n"));
        await Expect(page.Locator("#problem")).ToContainTextAsync("short.txt");
        await page.Locator("#file").SetInputFilesAsync(_folder.Write("uniform.txt", string.Join(' ', new int[16])));
        Assert.Equal(uniformDb, await PowerUnder(page, pattern: 5), 0.03);

        // The page gives its lease up for the job, and then reads under the pattern that was found.
        await Press(page, "Optimise");
        await Expect(page.Locator("#gain-note")).ToContainTextAsync("against random patterns");
        Assert.True(await PowerUnder(page, pattern: 1) > uniformDb + 1);
        await page.EvaluateAsync("""
            () => new MutationObserver(changes => changes.forEach(change => window.said += change.addedNodes[0]?.textContent))
              .observe(document.getElementById("gain-note"), { childList: true })
            """);
        await Start(page, "optimization", "name=second seed=2 elements=64 surface.settleTimeMs=5");
        await Expect(page.Locator("#job h2")).ToContainTextAsync("second");
        Assert.Contains("Expected after", await page.EvaluateAsync<string>("window.said"), StringComparison.Ordinal);
        await Expect(page.Locator("#job .good")).ToContainTextAsync("Checked");

        await page.GetByLabel("Conditions").FillAsync("measuredGainDb>1");
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("#past tr")).ToHaveTextAsync([Optimisation(), Optimisation()]);
        await page.Locator("#past input").First.CheckAsync();
        await page.Locator("#past input").Last.CheckAsync();
        await Expect(page.Locator("#comparison tr", new() { HasText = "seed" }).First).ToHaveTextAsync("seed12");
        await Expect(page.Locator("#comparison svg").First).ToContainTextAsync("A: ");
        await Expect(page.Locator("#comparison svg").First).ToContainTextAsync("B: ");
        var download = await page.RunAndWaitForDownloadAsync(() => page.GetByText("pattern.mat").ClickAsync());
        Assert.True(Storage.ArrayFile.Read(await download.PathAsync()).Contains("states"));

        await Start(page, "run", "snr=3");
        await Expect(page.Locator("#problem")).ToContainTextAsync("snrDb");
        await Start(page, "run", """{"name": "<b>bold</b>", "surface": {"settleTimeMs": 500}}""");
        await Expect(page.Locator("#queue")).ToContainTextAsync(Capturing());
        await Expect(page.Locator("#status")).ToContainTextAsync("<b>bold</b>");
        await Press(page, "Stop");
        await Expect(page.Locator("#status")).ToHaveTextAsync("Idle");

        await page.SetViewportSizeAsync(768, 1024);
        var report = await page.Context.RunAndWaitForPageAsync(() => page.GetByText("Report", new() { Exact = true }).ClickAsync());
        await report.SetViewportSizeAsync(768, 1024);
        await Expect(report.Locator("h1")).ToContainTextAsync("second");
        Assert.True(await FitsItsWindow(page) && await FitsItsWindow(report));
        Assert.Empty(chromium.Strays);
    }

    [NeedsFact("tool:chromium")]
    public async Task Live_reading_needs_the_token_has_one_owner_and_ends_with_the_page()
    {
        using var server = new Server(_folder.Root, Token, "analyser", "--set", "elements=4", "--set", "service.leaseIdleSeconds=900");
        await using var chromium = await Chromium.Start();
        var (first, second) = (await chromium.Open(server), await chromium.Open(server));
        Assert.Equal(401, await first.EvaluateAsync<int>("fetch('api/leases', { method: 'POST', body: '{}' }).then(r => r.status)"));
        foreach (var page in new[] { first, second })
        {
            await page.GetByLabel("needs its token").FillAsync(Token);
            await page.Keyboard.PressAsync("Enter");
            await Press(page, "Go live");
            await Expect(first.Locator("#spectrum")).ToContainTextAsync("Frequency (GHz)");
        }

        await Expect(second.Locator("#reading")).ToHaveTextAsync("waiting for the bench");
        await Expect(second.Locator("#random")).ToBeDisabledAsync();
        string id = server.Send(HttpMethod.Get, "/api/devices", null, Bearer).Body.GetProperty("busyWith").GetString()!;
        var foreign = server.Send(HttpMethod.Post, $"/api/leases/{id}/read", """{"states": [0,0,0,0]}""", Bearer, ("Origin", "http://example.org"));
        Assert.Equal(HttpStatusCode.Forbidden, foreign.Status);

        await first.CloseAsync();
        await PowerUnder(second, pattern: 1);
        JsonElement ended = server.Send(HttpMethod.Get, $"/api/runs/{id}", null, Bearer).Body;
        Assert.Contains("went away", ended.GetProperty("error").GetString(), StringComparison.Ordinal);

        // An analyser sends no symbols, so its run has no constellation to show.
        await Start(second, "run", "");
        await Expect(second.GetByAltText("Plot: channel")).ToBeVisibleAsync();
        await Expect(second.GetByAltText("Plot: constellation")).ToHaveCountAsync(0);
        Assert.Empty(chromium.Strays);
    }

    [NeedsFact("tool:chromium")]
    public async Task The_radio_is_told_to_switch_off_when_the_page_is_left()
    {
        string? lastOrder = null;
        using var radio = MockServer.OfLines(line => (lastOrder = line) switch
        {
            "hello 1 radio" => "ok reads=power\n",
            "read" => "ok -42.5\n",
            _ => "ok\n",
        });
        using var server = new Server(_folder.Root, null, "--set", "radio.driver=process",
            "--set", $"radio.process.address={radio.Address}", "--set", "service.leaseIdleSeconds=900");
        await using var chromium = await Chromium.Start();
        var page = await chromium.Open(server);
        await Press(page, "Go live");
        await Expect(page.Locator("#power")).ToHaveTextAsync("-42.50 dBm");
        string id = server.Get("/api/devices").GetProperty("busyWith").GetString()!;

        await page.GotoAsync("about:blank");

        Assert.Contains("went away", server.Ended(id).GetProperty("error").GetString(), StringComparison.Ordinal);
        Wait.Until(() => lastOrder == "off");
    }

    private static Task Press(IPage page, string button) =>
        page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    private static Task<bool> FitsItsWindow(IPage page) => page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth");

    private static async Task<double> PowerUnder(IPage page, int pattern)
    {
        await Expect(page.Locator("#reading")).ToContainTextAsync($"pattern {pattern}");
        return double.Parse((await page.Locator("#power").InnerTextAsync()).Split(' ')[0], CultureInfo.InvariantCulture);
    }

    private static async Task Start(IPage page, string kind, string settings)
    {
        if (await page.Locator("#live").InnerTextAsync() == "End live")
        {
            await Press(page, "End live");
        }

        await page.GetByLabel("Other settings").FillAsync(settings);
        await page.GetByLabel("Kind of job").SelectOptionAsync(kind);
        await Press(page, "Start");
    }

    [GeneratedRegex(@"Capturing: \d+ of \d+")]
    private static partial Regex Capturing();

    [GeneratedRegex("Optimisation.*measured gain")]
    private static partial Regex Optimisation();
}

using Microsoft.Playwright;
using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The page in Chromium, on the same machine as the service and its emulated bench.</summary>
internal sealed class PageBenchmark : IBenchmark
{
    private const int Clicks = 40, Pairs = 5;

    // From the click's own time stamp to the end of the frame that draws the first reading under the new pattern.
    private const string Stopwatch = """
        () => {
          const reading = document.getElementById("reading"), pattern = () => reading.textContent.split(",")[0];
          document.getElementById("surface").addEventListener("click", ({ timeStamp }) => {
            const before = pattern();
            window.followed = new Promise(resolve => new MutationObserver((_, observer) => {
              if (pattern() === before) return;
              observer.disconnect();
              requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
            }).observe(reading, { childList: true }));
          });
        }
        """;

    public string Name => "page";

    public IEnumerable<Figure> Run() => Measure().GetAwaiter().GetResult();

    private static async Task<Figure[]> Measure()
    {
        using var folder = new TempFolder();
        using var server = new Server(folder.Root);
        await using var chromium = await Chromium.Start();
        var page = await chromium.Open(server);
        return
        [
            await ClickToTrace(page),
            await Slowdown(page, server, "that settles in 1 ms", """{ "measure": { "random": 1000 }, "surface": { "settleTimeMs": 1 } }"""),
            await Slowdown(page, server, "that never waits", """{ "measure": { "random": 10000 } }"""),
        ];
    }

    private static async Task<Figure> ClickToTrace(IPage page)
    {
        await page.Locator("#experiment").SelectOptionAsync("analyser");
        await page.Locator("#live").ClickAsync();
        await page.Locator("#spectrum svg").WaitForAsync();
        await page.EvaluateAsync(Stopwatch);
        List<double> delaysMs = [];
        for (int click = 0; click < Clicks; click++)
        {
            // Clicks fall at every phase of the page's own round of readings.
            await Task.Delay(click * 37 % 100);
            await page.Locator("#surface").ClickAsync(new() { Position = new() { X = 10 + (click * 6), Y = 10 } });
            delaysMs.Add(await page.EvaluateAsync<double>("window.followed"));
        }

        await page.Locator("#live").ClickAsync();
        await Assertions.Expect(page.Locator("#status")).ToHaveTextAsync("Idle");
        return new(
            $"Click to trace with an emulated analyser: median and worst of {Clicks}",
            $"{Median(delaysMs):F0} and {delaysMs.Max():F0} ms",
            "200 ms",
            delaysMs.Max() <= 200);
    }

    private static async Task<Figure> Slowdown(IPage page, Server server, string board, string request)
    {
        async Task<double> Seconds(bool watched)
        {
            await page.GotoAsync(watched ? server.Url : "about:blank");
            await (watched ? page.Locator("#job img").Or(page.Locator("#past td")).First.WaitForAsync() : Task.CompletedTask);

            // The page opens with the last job's report, and drawing that is no part of watching.
            await Task.Delay(2000);
            return server.Ended(server.Submit(request, "measurements")).GetProperty("result").GetProperty("seconds").GetDouble();
        }

        await Seconds(watched: false);
        List<double> alone = [], watched = [];
        for (int pair = 0; pair < Pairs; pair++)
        {
            alone.Add(await Seconds(watched: false));
            watched.Add(await Seconds(watched: true));
        }

        double share = (Median(watched) / Median(alone)) - 1;
        return new(
            $"A measurement on a board {board}, alone and watched: medians of {Pairs} in turn",
            $"{Median(alone):F2} and {Median(watched):F2} s, {100 * share:+0.0;-0.0}%",
            "under 5%",
            share < 0.05);
    }

    private static double Median(List<double> values) => values.Order().ElementAt(values.Count / 2);
}

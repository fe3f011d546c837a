using System.Globalization;
using System.Xml;
using System.Xml.Linq;

namespace Testbed.Procedures;

/// <summary>A calibration as a JUnit test suite, with a case for each step.</summary>
internal static class JUnitFile
{
    /// <param name="path">The file.</param>
    /// <param name="suite">The script's name.</param>
    /// <param name="steps">Every step; one that is still planned counts as an error.</param>
    /// <param name="stopped">Why the planned steps did not run.</param>
    public static void Write(string path, string suite, IReadOnlyList<StepResult> steps, string stopped = "")
    {
        XAttribute[] Totals() =>
        [
            new("name", Legal(suite)),
            new("tests", steps.Count),
            new("failures", steps.Count(step => step.Status == StepStatus.Failed)),
            new("errors", steps.Count(step => step.Status == StepStatus.Planned)),
            new("time", Seconds(steps.Where(step => step.Status != StepStatus.Planned).Sum(step => step.Seconds))),
        ];
        var cases = steps.Select(step => new XElement(
            "testcase",
            new XAttribute("classname", Legal(suite)),
            new XAttribute("name", Legal(step.Name)),
            new XAttribute("time", Seconds(step.Status == StepStatus.Planned ? 0 : step.Seconds)),
            step.Status switch
            {
                StepStatus.Failed => Verdict("failure", step.Failures),
                StepStatus.Skipped => Verdict("skipped", step.Notes),
                StepStatus.Planned => Verdict("error", [stopped]),
                _ => null,
            },
            new XElement("system-out", Legal(string.Join('\n', step.Figures.Select(f => string.Create(CultureInfo.InvariantCulture, $"{f.Key} = {f.Value:G6}")).Concat(step.Notes))))));
        var root = new XElement("testsuites", Totals(), new XElement("testsuite", Totals(), new XAttribute("skipped", steps.Count(step => step.Status == StepStatus.Skipped)), cases));
        AtomicFile.WriteText(path, $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{root}\n");
    }

    private static XElement Verdict(string kind, IReadOnlyList<string> reasons) => new(kind, new XAttribute("message", Legal(string.Join(' ', reasons))));

    private static string Seconds(double seconds) => seconds.ToString("F3", CultureInfo.InvariantCulture);

    private static string Legal(string text) => string.Concat(text.EnumerateRunes().Where(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value)));
}

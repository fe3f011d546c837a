using System.Text.RegularExpressions;
using System.Xml.Linq;
using Testbed.Bench;

namespace Testbed.Tests.EndToEnd;

public sealed class LayerTests
{
    private static readonly Lazy<(Type User, Type Used)[]> Uses = new(() => [.. CodeMap.Uses()]);

    private static ILookup<string, string> Edges => Uses.Value
        .Select(use => (From: CodeMap.FolderOf(CodeMap.FileOf(use.User)!), To: CodeMap.FolderOf(CodeMap.FileOf(use.Used)!)))
        .Where(edge => edge.From != edge.To).Distinct().ToLookup(edge => edge.From, edge => edge.To);

    [Fact]
    public void Folders_form_no_cycle()
    {
        var edges = Edges;
        Assert.Contains("Testbed.Measuring/Engine", edges["Testbed.Procedures/Rigs"]);
        string[] cycles = [.. edges.SelectMany(from => from.Where(to => Reached(edges, to).Contains(from.Key)).Select(to => $"{from.Key} -> {to}"))];
        Assert.True(cycles.Length == 0, string.Join('\n', cycles));
    }

    [Fact]
    public void No_path_leads_from_the_engine_or_a_procedure_to_the_simulator()
    {
        var edges = Edges;
        static bool Simulates(string folder) => folder.StartsWith("Testbed.Simulation", StringComparison.Ordinal);
        Assert.Contains(Reached(edges, "Testbed.Bench/Benches"), Simulates);
        Assert.All(
            edges.Select(from => from.Key).Where(folder => folder.Split('/')[0] is "Testbed.Measuring" or "Testbed.Procedures" or "Testbed.Receivers"),
            folder => Assert.DoesNotContain(Reached(edges, folder), Simulates));
    }

    [Fact]
    public void No_code_outside_a_driver_or_model_asks_for_its_type_or_name()
    {
        List<string> found = [];
        foreach (var entry in Catalogue.All<IEntry>().Where(entry => entry is not JobKind))
        {
            string home = CodeMap.FolderOf(CodeMap.FileOf(entry.GetType())!), own = home[home.LastIndexOf('/')..];
            found.AddRange(Uses.Value.Where(use => use.Used == entry.GetType() && CodeMap.FolderOf(CodeMap.FileOf(use.User)!) != home).Select(use => $"{use.User} names {use.Used}"));

            // Its folders in the lower projects have the same name.
            var asked = new Regex($@"(Driver|Model|Name)\w*(\.Equals\(|:| [=!]=| is( not)?) ?\(?(""[\w-]+"" or )*""{entry.Name}""|^\s*""{entry.Name}"" =>", RegexOptions.Multiline);
            found.AddRange(CodeMap.Sources.Where(source => !source.Key.Contains($"{own}/", StringComparison.Ordinal) && asked.IsMatch(source.Value)).Select(source => $"{source.Key} asks for '{entry.Name}'"));
        }

        Assert.True(found.Count == 0, string.Join('\n', found));
    }

    [Fact]
    public void Internals_are_opened_only_under_a_comment() => Assert.All(
        Directory.GetFiles(Repository.PathTo("src"), "*.csproj", SearchOption.AllDirectories).SelectMany(project => XDocument.Load(project).Descendants("InternalsVisibleTo")),
        opened => Assert.IsType<XComment>(opened.PreviousNode));

    private static HashSet<string> Reached(ILookup<string, string> edges, string start)
    {
        HashSet<string> reached = [];
        for (Stack<string> next = new([start]); next.TryPop(out string? folder);)
        {
            edges[folder].Where(reached.Add).ToList().ForEach(next.Push);
        }

        return reached;
    }
}

namespace Testbed.Host;

/// <summary>Asks for what the flags leave open. Only the doctor, at the end, opens a device, and only one that was named.</summary>
internal sealed class SetupCommand : TestbedCommand
{
    private readonly Option<string?> _board = Kind("--board", Choices<BoardRig>()), _instrument = Kind("--instrument", Choices<RadioDriver>());
    private readonly Dictionary<string, Option<string?>> _flags = [];

    public SetupCommand()
        : base("setup", "Describe your board and instrument: asks for what the options leave open, writes appsettings.json, and runs doctor.")
    {
        Add(_board);
        Add(_instrument);
        foreach (var flag in Choices<ISetUp>().SelectMany(offer => offer.Choice.Questions).GroupBy(question => question.Flag))
        {
            Add(_flags[flag.Key] = new(flag.Key) { Description = string.Join(" Or: ", flag.Select(question => question.Prompt + ".").Distinct()), HelpName = "TEXT" });
        }
    }

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, interview) = (invocation.Arguments, new Interview(invocation.Job.Cancellation));
        HashSet<string> used = [];
        IEnumerable<string> Describe<T>(Option<string?> kind, string section)
        {
            var offers = Choices<T>();
            string name = arguments.GetValue(kind) ?? interview.Ask(new(kind.Name, "", $"Which {kind.Name[2..]}"), [.. offers.Select(offer => (offer.Choice.Name, offer.Choice.Description))]);
            var (driver, choice) = offers.Find(offer => offer.Choice.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) is { Choice: not null } found
                ? found
                : throw Spelling.Unknown(kind.Name[2..], name, offers.Select(offer => offer.Choice.Name));
            used.UnionWith(choice.Questions.Select(question => question.Flag));
            var answers = choice.Questions.Select(question => (question.Key, Text: Answer(question)));
            return [$"{section}.driver={driver}", .. choice.Fixed, .. answers.Where(answer => answer.Text.Length > 0).Select(answer => $"{answer.Key}={answer.Text}")];
        }

        // An empty flag, as from an unset shell variable, must not leave a device emulated.
        string Answer(SetupQuestion question) => arguments.GetValue(_flags[question.Flag]) is { } given
            ? given.Length > 0 || question.Default is not null ? given : throw new BadInputException($"{question.Flag} is empty.", $"Give it a value. {question.Prompt}.")
            : interview.Ask(question, question.OffersPorts ? [.. PortList.Find().Select(port => (port.StablePath ?? port.Port, port.Description ?? ""))] : []);

        // A real room always has paths beside the surface.
        string[] assignments = [.. Describe<BoardRig>(_board, "surface"), .. Describe<RadioDriver>(_instrument, "radio"), "staticPath=true", .. arguments.GetValue(CommonOptions.Set) ?? []];
        if (_flags.Keys.Except(used).FirstOrDefault(flag => arguments.GetValue(_flags[flag]) is not null) is { } needless)
        {
            throw new BadInputException($"This board and instrument take no {needless}.", "Leave it out; --set writes any other setting into the file.");
        }

        string path = arguments.GetValue(CommonOptions.BenchFile) ?? SettingsLayers.BenchFile;
        string? earlier = BenchFileWriter.Write(path, assignments);
        IJobResult report = new DoctorJob().Start(SettingsLayers.Bench(path), null, invocation.Job);
        var outcome = Outcome.Of(report, ("Written", path), ("Earlier file", earlier), ("Next", report.Doubts.Count == 0 ? "testbed optimize" : "mend what failed, then testbed doctor"));
        outcome.Json["file"] = Path.GetFullPath(path);
        return outcome;
    }

    private static List<(string Driver, SetupChoice Choice)> Choices<T>() =>
        [.. Catalogue.All<T>().OfType<ISetUp>().SelectMany(driver => driver.Choices.Select(choice => (driver.Name, choice)))];

    private static Option<string?> Kind(string name, List<(string Driver, SetupChoice Choice)> offers) =>
        new(name) { Description = $"One of {string.Join(", ", offers.Select(offer => offer.Choice.Name))}.", HelpName = "KIND" };
}

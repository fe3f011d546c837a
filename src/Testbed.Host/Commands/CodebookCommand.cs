namespace Testbed.Host;

internal sealed class CodebookCommand : ProcedureCommand
{
    private readonly Option<bool> _sweep = new("--sweep") { Description = "Play every beam, measure its power, and leave the strongest on." };
    private readonly Option<string?> _folder = new("--folder") { Description = "The folder for a sweep's results; by default a new one under runs.", HelpName = "DIR" };

    public CodebookCommand()
        : base(new CodebookJob())
    {
        (Out.Description, Out.HelpName) = ("The file for the patterns: .npz, .mat, or .txt for `surface play`.", "FILE");
        Add(_sweep);
        Add(_folder);
    }

    protected override Outcome Execute(Invocation invocation)
    {
        var (arguments, settings, job) = invocation;
        var (output, folder, sweep) = (arguments.GetValue(Out), arguments.GetValue(_folder), arguments.GetValue(_sweep));
        if (output is not null)
        {
            PatternFiles.CheckWritable(output);
        }

        settings = settings with { Codebook = settings.Codebook with { File = output is null || !sweep ? output : Path.GetFullPath(output) } };
        return Outcome.Of(sweep ? Kind.Start(settings, folder is null ? null : new RunFolder(folder), job)
            : folder is null ? CodebookJob.Design(settings, job)
            : throw new BadInputException("--folder goes with --sweep.", "For the patterns alone, give --out FILE."));
    }
}

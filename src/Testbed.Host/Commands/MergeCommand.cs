namespace Testbed.Host;

internal sealed class MergeCommand : TestbedCommand
{
    private readonly Argument<string[]> _shards = new("DIR") { Description = "The folder of each shard.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<DirectoryInfo> _out = new("--out") { Description = "The folder of the whole sweep.", HelpName = "DIR", Required = true };

    public MergeCommand()
        : base("merge", "Add the shards of a sweep up to the whole.")
    {
        Add(_shards);
        Add(_out);
    }

    protected override Outcome Execute(Invocation invocation) => SweepSummary.Of(SweepMerge.Run(
        [.. invocation.Arguments.GetRequiredValue(_shards).Select(shard => new RunFolder(shard))], new RunFolder(invocation.Arguments.GetRequiredValue(_out).FullName), invocation.Job));
}

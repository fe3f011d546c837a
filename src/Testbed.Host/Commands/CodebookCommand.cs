namespace Testbed.Host;

internal sealed class CodebookCommand() : TestbedCommand("codebook", "")
{
    protected override Outcome Execute(Invocation invocation) => throw new NotImplementedException();
}

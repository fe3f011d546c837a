using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>Known symbols under given patterns, in the form that drift tracking wraps. It assembles <c>channels</c>, one a row.</summary>
internal class SoundingTraining(int count, Func<int, SurfacePattern> pattern, ComplexMatrix pilots) : Training
{
    public override int BlockCount => count;

    public override IReadOnlyList<SymbolLayout> Symbols => [];

    public override SurfacePattern Pattern(int block) => pattern(block);

    public override ComplexMatrix Transmit(int block, ArraySet symbols) => pilots;

    public override ArraySet Assemble(IReadOnlyList<CapturedBlock> captures) => new() { ["channels"] = Channels(captures.Select(capture => capture.Received)) };

    protected ComplexArray Channels(IEnumerable<ComplexMatrix> blocks)
    {
        Complex[] channels = [.. blocks.SelectMany(block => LinkProbe.Fit(block, pilots).Channel)];
        return new ComplexArray(channels, count, channels.Length / count);
    }
}

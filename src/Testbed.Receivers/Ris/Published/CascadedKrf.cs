namespace Testbed.Receivers;

/// <summary>Appendix C: under one pattern, the channel Heq = H·diag(s)·G and X by Khatri-Rao factorisation.</summary>
internal sealed class CascadedKrf(ComplexMatrix code, ReceiverOptions options) : IDecoder
{
    private readonly ConstantChannelFit _fit = new(code);

    public static Identifiability Assess(ArraySet blocks)
    {
        var shapes = new ShapeBinder(blocks);
        var code = CodeOf(shapes);
        var patterns = shapes.Optional("S", "K", "N");
        bool constant = patterns is null ? !blocks.Texts.TryGetValue("schedule", out string? text) || text.Contains("kind=constant", StringComparison.Ordinal) : new ScheduleRows(patterns.AsMatrix()).Period() == 1;
        var spectrum = new GramSpectrum(code.Rows < code.Columns ? code.TimesAdjoint(code) : code.Gram());
        return new Identifiability(
        [
            new("the same pattern in every block", constant, "Set schedule.kind to constant, or use the receiver 'auto'."),
            new($"a code W of rank L ({spectrum.Rank} of {code.Columns})", spectrum.Rank == code.Columns, $"Use at least {code.Columns} blocks, with independent columns of W."),
        ])
        {
            LeastBlocks = code.Columns,
            Rank = spectrum.Rank,
            FullRank = code.Columns,
            ConditionNumber = spectrum.ConditionNumber(),
        };
    }

    public static CascadedKrf Prepare(ArraySet blocks, ReceiverOptions options)
    {
        Assess(blocks).Require("cascaded-krf");
        return new CascadedKrf(CodeOf(new ShapeBinder(blocks)), options);
    }

    public Estimate Decode(ArraySet blocks)
    {
        var shapes = new ShapeBinder(new ArraySet { ["W"] = code.AsArray(), ["Y"] = blocks["Y"] });
        shapes.RequireShape("W", "K", "L");
        var y = shapes.Require("Y", "M", "T", "K");
        var (channel, x) = _fit.Factorize(y);
        var arrays = new ArraySet { ["Heq"] = channel.AsArray(), ["X"] = x.AsArray() };
        double? evm = Decisions.AddTo(arrays, options.Constellation);
        double residual = ConstantChannelFit.Subtract(y, channel, x, code).Energy;
        var evidence = new FitEvidence(y.Energy, residual, y.Data.Length, channel.Data.Length + x.Data.Length - x.Columns) { Evm = evm };
        return new(arrays, evidence.Judge(_fit.ErrorGain(channel.Rows, x), channel.Energy));
    }

    private static ComplexMatrix CodeOf(ShapeBinder shapes)
    {
        shapes.RequireShape("Y", "M", "T", "K");
        return shapes.Require("W", "K", "L").AsMatrix();
    }
}

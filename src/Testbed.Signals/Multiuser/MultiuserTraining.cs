namespace Testbed.Signals;

/// <summary>
/// Pilots with every element off, a stage for each element, then data with every element on. A stage carries data
/// with the first and its own element on or, in the on/off baseline, the pilots again with its own element alone.
/// </summary>
internal sealed class MultiuserTraining : Training
{
    public const string DataName = "Xdata", DecidedDataName = "symbolsData";
    private readonly ComplexMatrix _pilots;
    private readonly double[] _power;
    private readonly Complex[] _amplitudes;
    private readonly SurfaceInfo _surface;
    private readonly int[] _on, _off;
    private readonly int? _stageSymbols;
    private readonly int _dataSymbols;

    /// <param name="surface">The surface; one that cannot absorb takes the state farthest from "on" for "off".</param>
    /// <param name="power">Each user's transmit power.</param>
    /// <param name="pilotSymbols">τ.</param>
    /// <param name="stageSymbols">T; null for the on/off pilot baseline.</param>
    /// <param name="dataSymbols">β.</param>
    public MultiuserTraining(SurfaceInfo surface, double[] power, int pilotSymbols, int? stageSymbols, int dataSymbols)
    {
        (_surface, _power, _stageSymbols, _dataSymbols) = (surface, power, stageSymbols, dataSymbols);
        _amplitudes = Array.ConvertAll(power, p => (Complex)Math.Sqrt(p));
        _pilots = ComplexMatrix.Create(pilotSymbols, power.Length, (t, l) => Phases.Root((long)t * l, pilotSymbols));
        _on = [.. Enumerable.Range(0, surface.Elements).Select(n => surface.Table.Nearest(n, 1))];
        _off = [.. _on.Select((on, n) => surface.CanSwitchOff ? SurfacePattern.Off : surface.Table.Nearest(n, -surface.Table.Coefficient(n, on)))];
        Symbols =
        [
            .. stageSymbols is { } t ? [new SymbolLayout("X", "symbols", [t, power.Length, surface.Elements], 0)] : Array.Empty<SymbolLayout>(),
            .. dataSymbols > 0 ? [new SymbolLayout(DataName, DecidedDataName, [dataSymbols, power.Length], 0)] : Array.Empty<SymbolLayout>(),
        ];
    }

    public override int BlockCount => 1 + _surface.Elements + (_dataSymbols > 0 ? 1 : 0);

    public override IReadOnlyList<SymbolLayout> Symbols { get; }

    public override long SeparatePilots => _pilots.Data.Length * (_stageSymbols is null ? 1L + _surface.Elements : 1);

    /// <summary>Whether an element is on in a block: block 0 is the pilots, 1 to N the stages, N + 1 the data.</summary>
    public static bool IsOn(int element, int block, int elements, bool staged) => block > elements || block == element + 1 || (staged && block > 0 && element == 0);

    public override SurfacePattern Pattern(int block) =>
        new([.. _on.Select((on, n) => IsOn(n, block, _on.Length, _stageSymbols is not null) ? on : _off[n])]);

    public override ComplexMatrix Transmit(int block, ArraySet symbols)
    {
        if (block > _surface.Elements)
        {
            return Coded(_amplitudes, symbols[DataName]);
        }

        if (block == 0 || _stageSymbols is not { } length)
        {
            return Coded(_amplitudes, _pilots.AsArray());
        }

        var x = symbols["X"];
        return ComplexMatrix.Create(_amplitudes.Length, length, (l, t) => _amplitudes[l] * x[t, l, block - 1]);
    }

    public override ArraySet Assemble(IReadOnlyList<CapturedBlock> captures)
    {
        var blocks = new ArraySet
        {
            ["Yd"] = captures[0].Received.AsArray(),
            ["pilots"] = _pilots.AsArray(),
            [_stageSymbols is null ? "Yp" : "Y"] = Stack([.. captures.Skip(1).Take(_surface.Elements).Select(c => c.Received)]),
            ["power"] = ComplexArray.FromReal(_power),
            ["on"] = new([.. _on.Select((state, n) => _surface.Table.Coefficient(n, state))], _on.Length),
            ["off"] = new([.. _off.Select((state, n) => _surface.Table.Coefficient(n, state))], _off.Length),
        };
        if (_dataSymbols > 0)
        {
            blocks["Ydata"] = captures[^1].Received.AsArray();
        }

        return blocks;
    }
}

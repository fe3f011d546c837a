namespace Testbed.Simulation;

/// <summary>What one board's elements really do under a pattern, once settled. Thread-safe.</summary>
internal sealed class PanelPhysics
{
    // Larger tables of state errors are drawn entry by entry, when needed.
    private const int MostStoredErrors = 1 << 16;
    private readonly EmulatorSettings _flaws;
    private readonly SeededRandom _random;
    private readonly StateTable _table;
    private readonly Complex[]? _errors;
    private readonly ComplexMatrix? _scatteringError;

    /// <param name="info">The board, with its true table before any random error.</param>
    /// <param name="flaws">The sizes of the errors.</param>
    /// <param name="random">Draws them.</param>
    public PanelPhysics(SurfaceInfo info, EmulatorSettings flaws, SeededRandom random)
    {
        (Info, _flaws, _random) = (info, flaws, random);
        _table = flaws.OffReflectionDb is { } off ? info.Table.WithOff(Decibels.ToAmplitude(off) * random.Fork("off").Phasor()) : info.Table;
        long errors = (long)_table.States * (flaws.PerElement ? info.Elements : 1);
        _errors = HasStateErrors && errors <= MostStoredErrors ? [.. Enumerable.Range(0, (int)errors).Select(i => DrawError(i))] : null;
        Stuck = DrawStuck(random.Fork("stuck"));
        if (flaws.ScatteringErrorDb is { } error)
        {
            _scatteringError = random.Fork("scattering").GaussianMatrix(info.Elements, info.GroupSize, Decibels.ToPower(error) / info.GroupSize);
        }
    }

    public SurfaceInfo Info { get; }

    /// <summary>The state of each element that never changes.</summary>
    public IReadOnlyDictionary<int, int> Stuck { get; }

    private bool HasStateErrors => _flaws.PhaseErrorDeg > 0 || _flaws.GainErrorDb > 0;

    public SurfaceResponse Response(SurfacePattern latched)
    {
        var held = latched;
        if (_flaws.WrongBitOrder || Stuck.Count > 0)
        {
            held = held with { States = [.. latched.States.Select((_, n) => Stuck.TryGetValue(n, out int state) ? state : Wired(latched.States, n))] };
        }

        if (Info.SensingChains > 0 && _flaws.PowerSplitError != 0)
        {
            held = held with { PowerSplit = Math.Clamp(held.PowerSplit + _flaws.PowerSplitError, 0, 1) };
        }

        var response = SurfaceResponse.Of(held, _table);
        for (int n = 0; HasStateErrors && n < held.States.Length; n++)
        {
            response.Reflection[n] *= Error(n, held.States[n]);
        }

        return _scatteringError is { } error && held.Scattering is { } blocks
            ? response with { Scattering = ComplexMatrix.Create(error.Rows, error.Columns, (n, j) => blocks[n % blocks.Rows, j] + error[n, j]) }
            : response;
    }

    private int Wired(int[] states, int element)
    {
        if (!_flaws.WrongBitOrder)
        {
            return states[element];
        }

        if (_table.States == 2)
        {
            int first = element & ~7, last = Math.Min(first + 7, states.Length - 1);
            return states[first + last - element];
        }

        int state = states[element], reversed = 0;
        for (int bit = 1; bit < _table.States; bit <<= 1)
        {
            reversed = (reversed << 1) | ((state & bit) == 0 ? 0 : 1);
        }

        return state == SurfacePattern.Off ? state : reversed % _table.States;
    }

    private Complex Error(int element, int state)
    {
        long index = (_flaws.PerElement ? (long)element * _table.States : 0) + state;
        return state == SurfacePattern.Off ? 1 : _errors?[index] ?? DrawError(index);
    }

    private Complex DrawError(long index)
    {
        var draw = _random.Fork("state", index);
        return Phases.FromDegrees(draw.Uniform(-_flaws.PhaseErrorDeg, _flaws.PhaseErrorDeg), Decibels.ToAmplitude(-draw.Uniform(0, _flaws.GainErrorDb)));
    }

    private Dictionary<int, int> DrawStuck(SeededRandom random)
    {
        var stuck = new Dictionary<int, int>();
        while (stuck.Count < Math.Round(_flaws.StuckFraction * Info.Elements))
        {
            stuck.TryAdd(random.Next(Info.Elements), random.Next(_table.States));
        }

        return stuck;
    }
}

namespace Testbed.Signals;

/// <summary>The patterns and the transmit code of K blocks. Patterns are computed on demand; it is immutable.</summary>
internal sealed class Schedule
{
    private readonly StateWriter _states;
    private readonly Lazy<ComplexMatrix> _coefficients;

    // A common table with off in front, where looking up is cheaper than computing each entry of S.
    private readonly Complex[]? _lookup;

    public Schedule(SurfaceInfo surface, ScheduleRequest request, ComplexMatrix code, StateWriter states)
    {
        (Surface, Request, Code, _states) = (surface, request with { Blocks = code.Rows }, code, states);
        var table = surface.Table;
        _lookup = table.IsCommon && (long)Blocks * surface.Elements > table.States ? [.. Enumerable.Range(SurfacePattern.Off, table.States + 1).Select(state => table.Coefficient(0, state))] : null;
        _coefficients = new(() =>
        {
            var matrix = new ComplexMatrix(Blocks, surface.Elements);
            for (int k = 0; k < Blocks; k++)
            {
                WriteCoefficients(k, matrix.Row(k));
            }

            return matrix;
        });
    }

    public delegate void StateWriter(int block, Span<int> states);

    public SurfaceInfo Surface { get; }

    /// <summary>The request with its kind and K settled; unless it came from a file, it designs this schedule again.</summary>
    public ScheduleRequest Request { get; }

    /// <summary>W, K×L.</summary>
    public ComplexMatrix Code { get; }

    public int Blocks => Code.Rows;

    /// <summary>S, K×N: the state table at the chosen states. It is built once and shared, so it must not be changed.</summary>
    public ComplexMatrix Coefficients => _coefficients.Value;

    public SurfacePattern Pattern(int block)
    {
        int[] states = new int[Surface.Elements];
        _states(block, states);
        return new SurfacePattern(states);
    }

    /// <summary>One row of S.</summary>
    public void WriteCoefficients(int block, Span<Complex> row)
    {
        int[] states = Pattern(block).States;
        for (int n = 0; n < states.Length; n++)
        {
            row[n] = _lookup?[states[n] - SurfacePattern.Off] ?? Surface.Table.Coefficient(n, states[n]);
        }
    }
}

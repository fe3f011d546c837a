namespace Testbed.Signals;

/// <summary>The reflection coefficient of each state, common to all elements or given for each.</summary>
public sealed class StateTable
{
    // Null for evenly spaced phases, which are computed: a 16-bit table would be a megabyte.
    private readonly ComplexMatrix? _coefficients;

    private StateTable(int states, ComplexMatrix? coefficients, Complex off) =>
        (States, _coefficients, OffCoefficient) = (states, coefficients, off);

    /// <summary>The number of states of one element, not counting off.</summary>
    public int States { get; }

    /// <summary>What an element still reflects when it is switched off.</summary>
    public Complex OffCoefficient { get; }

    /// <summary>Whether state s is exactly exp(j2πs/States) on every element.</summary>
    public bool IsUniform => _coefficients is null;

    /// <summary>Whether all elements share one set of coefficients.</summary>
    public bool IsCommon => _coefficients is null || _coefficients.Rows == 1;

    /// <summary>The elements that have coefficients of their own; 1 for a common table.</summary>
    internal int Rows => _coefficients?.Rows ?? 1;

    /// <summary>2^bits evenly spaced phases without loss.</summary>
    public static StateTable Uniform(int bits) => bits is >= 1 and <= 16
        ? new(1 << bits, null, 0)
        : throw new BadInputException($"A surface cannot have {bits} bits an element.", "Use 1 to 16.");

    /// <summary>One coefficient a state, for every element.</summary>
    public static StateTable Common(IReadOnlyCollection<Complex> coefficients) =>
        PerElement(new ComplexMatrix(1, coefficients.Count, [.. coefficients]));

    /// <summary>A row of coefficients for each element.</summary>
    public static StateTable PerElement(ComplexMatrix coefficients) =>
        coefficients.Data.Length > 0 && double.IsFinite(coefficients.Energy)
            ? new(coefficients.Columns, coefficients.Copy(), 0)
            : throw new BadInputException("The state table is empty or holds a value that is not finite.", "Give one finite coefficient for each state.");

    /// <summary>This table with another residual reflection when off.</summary>
    public StateTable WithOff(Complex coefficient) => new(States, _coefficients, coefficient);

    /// <summary>The coefficient of an element in a state, or in <see cref="SurfacePattern.Off"/>.</summary>
    public Complex Coefficient(int element, int state) => state == SurfacePattern.Off
        ? OffCoefficient
        : _coefficients is null ? Phases.Root(state, States) : _coefficients.Row(IsCommon ? 0 : element)[state];

    /// <summary>The state whose coefficient reaches farthest in the direction of <paramref name="wanted"/>.</summary>
    public int Nearest(int element, Complex wanted)
    {
        if (_coefficients is null)
        {
            return Phases.NearestRoot(wanted, States);
        }

        var (best, reach) = (0, double.NegativeInfinity);
        for (int state = 0; state < States; state++)
        {
            double along = (Coefficient(element, state) * Complex.Conjugate(wanted)).Real;
            if (along > reach)
            {
                (best, reach) = (state, along);
            }
        }

        return best;
    }
}

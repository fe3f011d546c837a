using System.Globalization;

namespace Testbed.Signals;

/// <summary>A PSK or square QAM alphabet with unit mean energy.</summary>
public sealed class Constellation
{
    private const int MaxOrder = 65536;
    private readonly Complex[] _points;

    // The number of QAM levels on each axis; zero for PSK.
    private readonly int _side;
    private readonly double _step;

    private Constellation(string name, int order, int side)
    {
        Name = name;
        _side = side;
        _step = Math.Sqrt(6.0 / (order - 1));
        _points = new Complex[order];
        for (int i = 0; i < order; i++)
        {
            _points[i] = side == 0 ? Phases.Root(i, order) : new Complex(Level(i / side), Level(i % side));
        }
    }

    /// <summary>The name, in lower case.</summary>
    public string Name { get; }

    /// <summary>The points: exp(j2πi/n) for PSK; for QAM by real part, then by imaginary part.</summary>
    public IReadOnlyList<Complex> Points => _points;

    /// <summary>log₂ of the number of points.</summary>
    public double BitsPerSymbol => Math.Log2(_points.Length);

    /// <summary>The least distance between two points.</summary>
    public double MinimumDistance => (_points[1] - _points[0]).Magnitude;

    /// <summary>Reads <c>bpsk</c>, <c>qpsk</c>, <c>&lt;n&gt;psk</c> or <c>&lt;n&gt;qam</c>.</summary>
    public static Constellation Parse(string name)
    {
        string given = name.Trim().ToLowerInvariant().Replace("-", "", StringComparison.Ordinal);
        string text = given switch { "bpsk" => "2psk", "qpsk" => "4psk", _ => given };
        if (text.Length > 3 && int.TryParse(text[..^3], NumberStyles.None, CultureInfo.InvariantCulture, out int order) && order is >= 2 and <= MaxOrder)
        {
            int side = (int)Math.Round(Math.Sqrt(order));
            switch (text[^3..])
            {
                case "psk":
                    return new Constellation(given, order, 0);
                case "qam" when side * side == order && side % 2 == 0:
                    return new Constellation(given, order, side);
            }
        }

        throw new BadInputException($"Unknown constellation '{name}'.", "Use bpsk, qpsk, <n>psk such as 16psk, or a square <n>qam such as 4qam, 16qam or 64qam.");
    }

    /// <summary>The index of the point nearest to <paramref name="value"/>.</summary>
    public int NearestIndex(Complex value) => _side == 0
        ? Phases.NearestRoot(value, _points.Length)
        : (NearestLevel(value.Real) * _side) + NearestLevel(value.Imaginary);

    /// <summary>The point nearest to <paramref name="value"/>.</summary>
    public Complex Decide(Complex value) => _points[NearestIndex(value)];

    internal Complex Draw(SeededRandom random) => _points[random.Next(_points.Length)];

    private double Level(int index) => (index - ((_side - 1) / 2.0)) * _step;

    private int NearestLevel(double value) => Math.Clamp((int)Math.Floor((value / _step) + (_side / 2.0)), 0, _side - 1);
}

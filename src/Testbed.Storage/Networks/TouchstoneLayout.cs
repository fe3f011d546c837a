using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>What a Touchstone file's option line and keywords say about its numbers.</summary>
internal sealed class TouchstoneLayout
{
    public bool IsVersion2 { get; set; }

    public int? Ports { get; set; }

    public int? Frequencies { get; set; }

    public double Hertz { get; private set; } = 1e9;

    /// <summary>s, y, z, h or g.</summary>
    public char Parameter { get; private set; } = 's';

    public PairFormat Format { get; private set; } = PairFormat.MagnitudeAngle;

    /// <summary>The reference of the option line, in ohms; NaN where it is not a real number.</summary>
    public double Resistance { get; private set; } = 50;

    /// <summary>The reference of each port, where [Reference] gives them.</summary>
    public List<double> References { get; } = [];

    /// <summary>full, lower or upper.</summary>
    public string Matrix { get; set; } = "full";

    /// <summary>Whether a two-port lists 21 before 12, as version 1 always does.</summary>
    public bool ColumnsFirst { get; set; } = true;

    /// <summary>The numbers of one frequency, itself included.</summary>
    public int RecordLength => 1 + (Ports!.Value * (Matrix == "full" ? 2 * Ports.Value : Ports.Value + 1));

    /// <summary>The row and column of each pair of a record.</summary>
    public IEnumerable<(int Row, int Column)> Entries =>
        from i in Enumerable.Range(0, Ports!.Value)
        from j in Enumerable.Range(0, Ports!.Value)
        where Matrix == "full" || (Matrix == "lower" ? j <= i : j >= i)
        select Ports == 2 && ColumnsFirst ? (j, i) : (i, j);

    /// <summary>Reads the words after #, in lower case and any order; returns the first that is no option, if any.</summary>
    public string? ReadOptions(string[] words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            switch (words[i])
            {
                case "s" or "y" or "z" or "h" or "g":
                    Parameter = words[i][0];
                    break;
                case "ri" or "ma" or "db":
                    Format = words[i] == "ri" ? PairFormat.RealImaginary : words[i] == "ma" ? PairFormat.MagnitudeAngle : PairFormat.DecibelAngle;
                    break;
                case "r" when i + 1 < words.Length:
                    Resistance = NumberText.TryParse(words[++i], out double ohms, ',') ? ohms : double.NaN;
                    break;
                case var word when NetworkUnits.Hertz(word) is { } hertz:
                    Hertz = hertz;
                    break;
                case var word when !double.TryParse(word, CultureInfo.InvariantCulture, out _):
                    return word;
            }
        }

        return null;
    }

    /// <summary>Turns one matrix of Y, Z, H or G parameters into S in place; false if it has no S.</summary>
    public bool TryConvertToS(Span<Complex> matrix)
    {
        // With normalised v and i, each port has one of them as its output: S = ±(M + I)⁻¹(M − I), minus where that is a current.
        int ports = Ports!.Value;
        double[] sign = [.. Enumerable.Range(0, ports).Select(p => Parameter == 'z' || (Parameter, p) is ('h', 0) or ('g', 1) ? 1.0 : -1.0)];
        double[] scale = [.. sign.Select((s, p) => IsVersion2 ? Math.Pow(References.Count > 0 ? References[p] : Resistance, -s / 2) : 1)];
        Complex[] values = matrix.ToArray();
        if (!scale.All(double.IsFinite))
        {
            return false;
        }

        var normalised = CreateMatrix.Dense(ports, ports, (i, j) => scale[i] * values[(i * ports) + j] * scale[j]);
        var identity = CreateMatrix.DenseIdentity<Complex>(ports);
        var s = (normalised + identity).LU().Solve(normalised - identity);
        for (int at = 0; at < matrix.Length; at++)
        {
            matrix[at] = sign[at / ports] * s[at / ports, at % ports];
        }

        return double.IsFinite(Vectors.Energy(matrix));
    }
}

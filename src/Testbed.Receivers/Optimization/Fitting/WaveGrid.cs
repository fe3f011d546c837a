namespace Testbed.Receivers;

/// <summary>
/// Waves of unit energy across a grid of elements. The phase is quadratic along rows and columns, which is a spherical wave
/// in Fresnel's approximation. It is counted in elements, so neither the spacing nor the frequency is needed.
/// </summary>
internal sealed class WaveGrid(int rows, int columns)
{
    /// <summary>The most rows or columns across which waves are sought.</summary>
    public const int MostSide = 256;

    private readonly Axis _down = new(rows), _across = new(columns);

    public int Elements => rows * columns;

    public Complex[] Wave(Complex slope, Complex curvature)
    {
        Complex[] down = _down.Wave(slope.Imaginary, curvature.Imaginary), across = _across.Wave(slope.Real, curvature.Real);
        var wave = new Complex[Elements];
        for (int row = 0; row < rows; row++)
        {
            Vectors.AddScaled(down[row], across, wave.AsSpan(row * columns));
        }

        return wave;
    }

    /// <summary>The derivatives by slope and curvature, from the derivative by each element's phase.</summary>
    public (Complex Slope, Complex Curvature) Moments(ReadOnlySpan<Complex> pulled, ReadOnlySpan<Complex> wave)
    {
        Complex slope = 0, curvature = 0;
        for (int row = 0, n = 0; row < rows; row++)
        {
            double sum = 0, first = 0, second = 0;
            for (int column = 0; column < columns; column++, n++)
            {
                double turn = (pulled[n].Imaginary * wave[n].Real) - (pulled[n].Real * wave[n].Imaginary);
                (sum, first, second) = (sum + turn, first + (turn * _across.Linear[column]), second + (turn * _across.Square[column]));
            }

            slope += new Complex(first, sum * _down.Linear[row]);
            curvature += new Complex(second, sum * _down.Square[row]);
        }

        return (slope, curvature);
    }

    /// <summary>Adds the energy that these paths have in each wave of one curvature, on a grid of slopes twice as fine as is resolved.</summary>
    public double[] AddSpectrum(ReadOnlySpan<Complex> paths, Complex curvature, double weight = 1, double[]? spectrum = null)
    {
        var flat = new ComplexMatrix(rows, columns);
        Vectors.Multiply(paths, Wave(0, curvature), flat.Data, conjugate: true);
        Complex[] waves = _down.Transform.Times(flat.TimesTranspose(_across.Transform)).Data;
        spectrum ??= new double[waves.Length];
        for (int i = 0; i < waves.Length; i++)
        {
            spectrum[i] += weight * waves[i].Power();
        }

        return spectrum;
    }

    /// <summary>The slope at a place in a spectrum.</summary>
    public Complex Slope(int place) => new(_across.Slope(place % _across.Transform.Rows), _down.Slope(place / _across.Transform.Rows));

    /// <summary>A slope as the degrees from one column to the next, and from one row to the next.</summary>
    public (double AcrossDeg, double DownDeg) StepsDeg(Complex slope) => (_across.StepDeg(slope.Real), _down.StepDeg(slope.Imaginary));

    // Polynomials of zero mean and unit power, so that slope and curvature are RMS phases and do not disturb each other.
    private sealed class Axis
    {
        private readonly double _spread;

        public Axis(int count)
        {
            _spread = Math.Sqrt(((count * count) - 1) / 12.0);
            Linear = [.. Enumerable.Range(0, count).Select(i => count > 1 ? (i - ((count - 1) / 2.0)) / _spread : 0)];
            double bend = Math.Sqrt(Linear.Average(x => Math.Pow((x * x) - 1, 2)));
            Square = Array.ConvertAll(Linear, x => count > 2 ? ((x * x) - 1) / bend : 0);
            Transform = ComplexMatrix.Create(count > 1 ? 2 * count : 1, count, (s, i) => Complex.FromPolarCoordinates(1, -Slope(s) * Linear[i]));
        }

        public double[] Linear { get; }

        public double[] Square { get; }

        public ComplexMatrix Transform { get; }

        public double Slope(int place) => Math.IEEERemainder(Math.PI * place / Linear.Length, Math.Tau) * _spread;

        public double StepDeg(double slope) => _spread > 0 ? Math.IEEERemainder(double.RadiansToDegrees(slope / _spread), 360) : 0;

        public Complex[] Wave(double slope, double curvature)
        {
            var wave = new Complex[Linear.Length];
            for (int i = 0; i < wave.Length; i++)
            {
                var (sine, cosine) = Math.SinCos((slope * Linear[i]) + (curvature * Square[i]));
                wave[i] = new Complex(cosine, sine) / Math.Sqrt(wave.Length);
            }

            return wave;
        }
    }
}

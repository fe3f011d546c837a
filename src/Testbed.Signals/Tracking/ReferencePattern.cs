namespace Testbed.Signals;

/// <summary>How a bench plays references: their states, those turned by half a cycle, and the most blocks between two.</summary>
internal sealed record References(int[] States, int[] Opposite, int Every)
{
    /// <summary>Whether drift is expected, so that it is always taken out. Otherwise a link that seems steady is left as it is.</summary>
    public bool Required { get; init; }

    public static References For(SurfaceInfo surface, int every, long seed) =>
        new(ReferencePattern.States(surface, seed, 1), ReferencePattern.States(surface, seed, -1), every);
}

/// <summary>
/// A pattern that scatters about equally in all directions. A row of a DFT schedule is a beam, and
/// on a line of sight nearly all beams miss; random phases fade by 20 dB in one direction of a hundred.
/// </summary>
internal static class ReferencePattern
{
    // A bench asks for the same one job after job, and finding it takes longer than a small run.
    private static Phasors? s_last;

    /// <summary>The states nearest to that pattern, times <paramref name="factor"/>.</summary>
    public static int[] States(SurfaceInfo surface, long seed, Complex factor)
    {
        var random = new SeededRandom(seed);
        var (_, down, across) = s_last = s_last is { } last && (last.Seed, last.Down.Length, last.Across.Length) == (seed, surface.Rows, surface.Columns)
            ? last
            : new Phasors(seed, Flat(surface.Rows, random.Fork("rows")), Flat(surface.Columns, random.Fork("columns")));
        return [.. Enumerable.Range(0, surface.Elements).Select(n => surface.Table.Nearest(n, factor * down[n / surface.Columns] * across[n % surface.Columns]))];
    }

    // Gerchberg and Saxton's iteration between unit magnitude and a flat spectrum; the start with the shallowest dip wins.
    private static Complex[] Flat(int length, SeededRandom random)
    {
        int size = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(16, 4 * length));
        var (fft, scratch) = (new Fft(size), new Complex[size]);
        return Enumerable.Range(0, length <= 64 ? 16 : 1).Select(_ =>
        {
            Complex[] phasors = [.. Enumerable.Range(0, length).Select(n => Complex.FromPolarCoordinates(1, (Math.PI * n * n / length) + random.Gaussian()))];
            for (int pass = 0; ; pass++)
            {
                var spectrum = new Complex[size];
                phasors.CopyTo(spectrum, 0);
                spectrum = fft.Transform(spectrum, scratch).ToArray();
                if (pass == 30)
                {
                    return (Phasors: phasors, Dip: spectrum.Min(z => z.Magnitude));
                }

                phasors = Array.ConvertAll(fft.Transform(Array.ConvertAll(spectrum, UnitConjugate), scratch)[..length].ToArray(), UnitConjugate);
            }
        }).MaxBy(trial => trial.Dip).Phasors;
    }

    // Conjugating before and after makes the forward transform an inverse one.
    private static Complex UnitConjugate(Complex z) => z == 0 ? 1 : Complex.Conjugate(z) / z.Magnitude;

    private sealed record Phasors(long Seed, Complex[] Down, Complex[] Across);
}

namespace Testbed.Signals;

internal enum ScatteringKind
{
    Dft,
    Random,
}

/// <summary>Unitary scattering matrices for one group of a BD-RIS.</summary>
internal static class ScatteringDesign
{
    /// <summary>
    /// The DFT matrix, the identity, and then DFT matrices whose rows are turned by ever faster chirps. Every column of
    /// the first overlaps every column of the second equally, which ties the scales of a group's elements as firmly as can be.
    /// </summary>
    public static ComplexMatrix Dft(int size, int index) => index == 1
        ? ComplexMatrix.Identity(size)
        : ComplexMatrix.Create(size, size, (a, b) => Phases.Root(((long)Math.Max(index - 1, 0) * a * a) - (2L * a * b), 2 * size) / Math.Sqrt(size));

    /// <summary>A draw from the uniform (Haar) distribution: the unitary factor of a Gaussian matrix.</summary>
    public static ComplexMatrix Random(int size, SeededRandom random)
    {
        var (u, _, v) = random.GaussianMatrix(size, size).Svd();
        return u.TimesAdjoint(v);
    }
}

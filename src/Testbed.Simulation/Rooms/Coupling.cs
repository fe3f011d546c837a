namespace Testbed.Simulation;

/// <summary>S_ss: what each element receives of the waves that the others send. It is symmetric and passive.</summary>
internal static class Coupling
{
    private const int MostElements = 4096, QuickSweeps = 40, MostSweeps = 3000, PowerSteps = 24;
    private const double Spread = 0.1, MostGain = 0.95;

    // The waves are right to −130 dB, far below any noise that a room is given.
    private const double Tolerance = 1e-13;

    /// <summary>Null when the settings have neither coupling nor echoes.</summary>
    public static ComplexMatrix? Draw(RoomSettings settings, Place[] elements, double wavelengthM, SeededRandom random)
    {
        int count = elements.Length;
        if (settings is { CouplingDb: null, EchoDb: null } || count == 1)
        {
            return null;
        }

        if (count > MostElements)
        {
            throw new BadInputException(
                $"Coupling and echoes are simulated for up to {MostElements:N0} elements, not {count:N0}.",
                "Set channel.room.couplingDb and channel.room.echoDb to null, or use fewer elements.");
        }

        double nearestM = elements.Skip(1).Min(place => (place - elements[0]).Length);
        double near = settings.CouplingDb is { } db ? Decibels.ToAmplitude(db) : 0;
        double echo = settings.EchoDb is { } echoDb ? Decibels.ToPower(echoDb) / count : 0;
        var matrix = new ComplexMatrix(count, count);
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double metres = (elements[i] - elements[j]).Length, size = near * nearestM * nearestM / (metres * metres);
                var direct = Complex.FromPolarCoordinates(size, -Math.Tau * metres / wavelengthM);
                matrix[i, j] = matrix[j, i] = (direct * (1 + random.ComplexGaussian(Spread * Spread))) + random.ComplexGaussian(echo);
            }
        }

        return LargestGain(matrix, random) is > MostGain and var gain ? matrix.Scaled(MostGain / gain) : matrix;
    }

    /// <summary>
    /// Solves b = Θ·(g + S_ss·b) for the waves b that leave the surface, by Gauss-Seidel sweeps over its connected
    /// groups. <paramref name="arriving"/> holds g, and receives g + S_ss·b.
    /// </summary>
    public static Complex[] Leaving(ComplexMatrix? coupling, SurfaceResponse response, Complex[] arriving)
    {
        int group = response.Scattering?.Columns ?? 1;
        Complex[] incident = [.. arriving], leaving = new Complex[arriving.Length];
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            // Where those are slow or diverge, it starts again with Jacobi's, which a passive network cannot defeat.
            leaving = sweep == QuickSweeps ? new Complex[leaving.Length] : leaving;
            Complex[] sent = sweep < QuickSweeps ? leaving : [.. leaving];
            double change = 0;
            for (int first = 0; first < leaving.Length; first += group)
            {
                for (int n = first; coupling is not null && n < first + group; n++)
                {
                    arriving[n] = incident[n] + Vectors.Dot(coupling.Row(n), sent);
                }

                for (int n = first; n < first + group; n++)
                {
                    var wave = Reflected(response, arriving, first, n);
                    (change, leaving[n]) = (change + (wave - leaving[n]).Power(), wave);
                }
            }

            if (coupling is null || change <= Tolerance * Vectors.Energy(leaving))
            {
                return leaving;
            }
        }

        throw new BadInputException(
            "The waves between the simulated elements do not die away.",
            "Lower channel.room.couplingDb or channel.room.echoDb, and give no state a gain above 0 dB.");
    }

    private static Complex Reflected(SurfaceResponse response, Complex[] arriving, int first, int element)
    {
        if (response.Scattering is not { } blocks)
        {
            return response.Reflection[element] * arriving[element];
        }

        Complex wave = 0;
        for (int j = 0; j < blocks.Columns; j++)
        {
            wave += blocks[element % blocks.Rows, j] * response.Reflection[first + j] * arriving[first + j];
        }

        return wave;
    }

    // Power iteration; the adjoint of a symmetric matrix is its conjugate.
    private static double LargestGain(ComplexMatrix matrix, SeededRandom random)
    {
        var wave = random.GaussianMatrix(1, matrix.Rows);
        for (int step = 0; step < PowerSteps; step++)
        {
            wave = wave.Scaled(1 / Math.Sqrt(wave.Energy)).TimesTranspose(matrix).Conjugate();
        }

        return Math.Sqrt(wave.Energy);
    }
}

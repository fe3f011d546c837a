namespace Testbed.Simulation;

/// <summary>Plane waves between two linear arrays, whose angles hold still while their gains fade from frame to frame.</summary>
internal static class MultipathDraws
{
    public static Scene Scene(double[] doaDeg, double[] dodDeg, int receiveAntennas, int transmitAntennas, int frames, SeededRandom random)
    {
        var arrival = LinearArray.Steering(Array.ConvertAll(doaDeg, LinearArray.Sine), receiveAntennas);
        var departure = LinearArray.Steering(Array.ConvertAll(dodDeg, LinearArray.Sine), transmitAntennas);
        var fading = random.GaussianMatrix(frames, doaDeg.Length);
        return new Scene
        {
            Direct = [.. Enumerable.Range(0, frames).Select(i => ComplexMatrix.Create(receiveAntennas, doaDeg.Length, (m, r) => arrival[r, m] * fading[i, r]).Times(departure))],
            Parameters = new ArraySet { ["doa"] = ComplexArray.FromReal(doaDeg), ["dod"] = ComplexArray.FromReal(dodDeg), ["fading"] = fading.AsArray() },
        };
    }
}

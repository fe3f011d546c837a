namespace Testbed.Simulation;

/// <summary>Rayleigh channels from single-antenna users to an array, directly and over each element.</summary>
internal static class MultiuserDraws
{
    /// <summary>A scene in which user l has these mean gains on its direct path and on each element's.</summary>
    public static Scene Scene(double[] directGain, double[] reflectedGain, int antennas, int elements, SeededRandom random)
    {
        SeededRandom direct = random.Fork("Hd"), incident = random.Fork("G");
        return new Scene
        {
            Direct = [ComplexMatrix.Create(antennas, directGain.Length, (_, l) => Math.Sqrt(directGain[l]) * direct.ComplexGaussian())],
            H = random.Fork("H").GaussianMatrix(antennas, elements),
            G = [ComplexMatrix.Create(elements, reflectedGain.Length, (_, l) => Math.Sqrt(reflectedGain[l]) * incident.ComplexGaussian())],
        };
    }

    /// <summary>The distance from the centre of a point uniform on a hexagon with this circumradius, outside a circle.</summary>
    public static double DistanceInHexagon(double radius, double least, SeededRandom random)
    {
        while (true)
        {
            double x = random.Uniform(0, radius), y = random.Uniform(0, radius * Math.Sqrt(3) / 2), distance = double.Hypot(x, y);
            if (y <= Math.Sqrt(3) * (radius - x) && distance >= least)
            {
                return distance;
            }
        }
    }
}

namespace Testbed.Receivers;

/// <summary>The published third stage: a PARAFAC fit of the channel by alternating least squares (eq. 50 to 58), then rectification.</summary>
internal static class PathAls
{
    /// <summary>Fits H[M,I,L] from these starting directions.</summary>
    public static PathEstimate Fit(ComplexArray channel, PathFit start, ReceiverOptions options)
    {
        ComplexMatrix byArrival = channel.AsMatrix(), byFrame = channel.Permute(1, 0, 2).AsMatrix(), byDeparture = channel.Permute(2, 0, 1).AsMatrix();
        var arrival = LinearArray.Steering(start.ArrivalSines, byArrival.Rows);
        var departure = LinearArray.Steering(start.DepartureSines, byDeparture.Rows);
        var fading = Solve(byFrame, arrival, departure);
        var fitted = departure.Transpose().Times(arrival.RowKronecker(fading));
        var progress = options.Iterate(tolerance: 1e-6, maxIterations: 1000);
        while (progress.Unfinished)
        {
            var before = fitted;
            arrival = Solve(byArrival, fading, departure);
            departure = Solve(byDeparture, arrival, fading);
            fading = Solve(byFrame, arrival, departure);
            fitted = departure.Transpose().Times(arrival.RowKronecker(fading));
            double change = Vectors.DistanceSquared(fitted.Data, before.Data), allowed = Math.Max(Math.Pow(progress.Tolerance, 2), 1e-28);
            progress.Record(Vectors.DistanceSquared(fitted.Data, byDeparture.Data), channel.Energy, settled: change <= allowed * before.Energy);
        }

        bool rectify = options.Multipath.Rectify;
        double[] arrivalSines = Sines(arrival, rectify), departureSines = Sines(departure, rectify);
        if (rectify)
        {
            (arrival, departure) = (LinearArray.Steering(arrivalSines, arrival.Columns), LinearArray.Steering(departureSines, departure.Columns));
            fading = Solve(byFrame, arrival, departure);
            fitted = departure.Transpose().Times(arrival.RowKronecker(fading));
        }

        var atFirstAntennas = ComplexMatrix.Create(fading.Columns, fading.Rows, (i, r) => fading[r, i] * arrival[r, 0] * departure[r, 0]);
        return new(fitted, arrivalSines, departureSines, atFirstAntennas) { Progress = progress };
    }

    /// <summary>The direction whose steering vector, at the best scale, is nearest to <paramref name="vector"/>.</summary>
    public static double Rectify(Complex[] vector)
    {
        int points = 16 * vector.Length;
        double sine = Enumerable.Range(0, points).Select(g => (2.0 * g / points) - 1).MaxBy(s => Vectors.Inner(LinearArray.Steering([s], vector.Length).Data, vector).Power());

        // The slope of the match changes sign once within a grid step of its peak.
        for (double step = 1.0 / points; step > 1e-15; step /= 2)
        {
            Complex[] steering = LinearArray.Steering([sine], vector.Length).Data;
            Complex match = 0, slope = 0;
            for (int n = 0; n < vector.Length; n++)
            {
                Complex term = Complex.Conjugate(steering[n]) * vector[n];
                (match, slope) = (match + term, slope + (new Complex(0, n) * term));
            }

            sine += (Complex.Conjugate(match) * slope).Real > 0 ? step : -step;
        }

        return sine;
    }

    private static ComplexMatrix Solve(ComplexMatrix unfolding, ComplexMatrix first, ComplexMatrix second) =>
        first.RowGram().Hadamard(second.RowGram()).SolveHermitian(first.RowKronecker(second).Conjugate().TimesTranspose(unfolding));

    // Without rectification the paper reads each angle from the second antenna.
    private static double[] Sines(ComplexMatrix steering, bool rectify) => [.. Enumerable.Range(0, steering.Rows).Select(r =>
        steering.Columns == 1 ? 0 : rectify ? Rectify(steering.Row(r).ToArray()) : -(steering[r, 1] * Complex.Conjugate(steering[r, 0])).Phase / Math.PI)];
}

/// <summary>Paths, and the channel that they make.</summary>
/// <param name="Channel">L × M·I.</param>
/// <param name="ArrivalSines">The sine of each path's angle of arrival.</param>
/// <param name="DepartureSines">The sine of each path's angle of departure.</param>
/// <param name="Fading">I × paths.</param>
internal sealed record PathEstimate(ComplexMatrix Channel, double[] ArrivalSines, double[] DepartureSines, ComplexMatrix Fading)
{
    public IterationLog Progress { get; init; } = IterationLog.ClosedForm();

    /// <summary>Adds the angles that the arrays can see and the fading, the strongest path first.</summary>
    public void AddTo(ArraySet arrays, MultipathShape shape)
    {
        int[] order = [.. Enumerable.Range(0, Fading.Columns).OrderByDescending(r => Vectors.Energy(Fading.Column(r)))];
        if (shape.ReceiveAntennas > 1)
        {
            arrays["doa"] = ComplexArray.FromReal(Array.ConvertAll(order, r => LinearArray.Degrees(ArrivalSines[r])));
        }

        if (shape.TransmitAntennas > 1)
        {
            arrays["dod"] = ComplexArray.FromReal(Array.ConvertAll(order, r => LinearArray.Degrees(DepartureSines[r])));
        }

        arrays["fading"] = ComplexMatrix.Create(Fading.Rows, order.Length, (i, r) => Fading[i, order[r]]).AsArray();
    }
}

namespace Testbed.Receivers;

/// <summary>A solution of phase retrieval: reading k has the power Σ_r |a_k·z_r|² + Floor².</summary>
/// <param name="Channels">One z_r a row.</param>
/// <param name="Floor">The amplitude of what adds in power, such as noise.</param>
internal sealed record AmplitudeModel(ComplexMatrix Channels, double Floor)
{
    /// <summary>The energy of all but the static path.</summary>
    public double ElementEnergy => Math.Max(0, Channels.Energy - Vectors.Energy(Channels.Column(Channels.Columns - 1)));
}

/// <summary>
/// Fits amplitudes without phases by Gerchberg and Saxton's alternation, with Nesterov's momentum: give each reading the
/// phase that the model predicts, and solve the linear problem.
/// </summary>
internal sealed class AmplitudeFit
{
    private const int MostIterations = 400;

    // The columns have unit power, so this is the weight of a hundredth of a reading; it settles what no reading decides.
    public const double LeastRidge = 0.01;
    private readonly ComplexMatrix _design, _adjoint;
    private readonly double[] _amplitudes;
    private readonly Cholesky _gram;
    private readonly double _ridge;

    /// <param name="design">A row a_k for each reading; its last column is the static path's.</param>
    /// <param name="amplitudes">The readings.</param>
    /// <param name="ridge">The weight of the elements' energy beside the squared errors.</param>
    public AmplitudeFit(ComplexMatrix design, double[] amplitudes, double ridge)
    {
        (_design, _adjoint, _amplitudes, _ridge) = (design, design.Adjoint(), amplitudes, ridge);
        var gram = _adjoint.TimesAdjoint(_adjoint);
        for (int n = 0; n < gram.Rows; n++)
        {
            gram[n, n] += n + 1 < gram.Rows ? ridge : LeastRidge;
        }

        _gram = Cholesky.Of(gram)!;
    }

    /// <summary>The sum of squared amplitude errors on any readings.</summary>
    public static double Error(AmplitudeModel model, ComplexMatrix design, double[] amplitudes) =>
        Predict(model, model.Channels.TimesTranspose(design)).Select((predicted, k) => Math.Pow(predicted - amplitudes[k], 2)).Sum();

    public (AmplitudeModel Model, double Error) Refine(AmplitudeModel model, CancellationToken cancellation)
    {
        var (ahead, error) = (model, double.PositiveInfinity);
        for (int iteration = 0, run = 0; iteration < MostIterations; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (next, reached) = Step(ahead);
            if (Math.Abs(error - reached) <= 1e-6 * reached)
            {
                break;
            }

            run = reached > error ? 0 : run + 1;
            double momentum = run / (run + 3.0);
            ahead = new(next.Channels.Plus(next.Channels.Minus(model.Channels), momentum), next.Floor + (momentum * (next.Floor - model.Floor)));
            (model, error) = (next, reached);
        }

        return (model, Error(model, _design, _amplitudes) + (_ridge * model.ElementEnergy));
    }

    private static double[] Predict(AmplitudeModel model, ComplexMatrix fields)
    {
        double[] amplitudes = new double[fields.Columns];
        for (int k = 0; k < amplitudes.Length; k++)
        {
            double power = model.Floor * model.Floor;
            for (int r = 0; r < fields.Rows; r++)
            {
                power += fields[r, k].Power();
            }

            amplitudes[k] = Math.Sqrt(power);
        }

        return amplitudes;
    }

    private (AmplitudeModel Next, double Error) Step(AmplitudeModel model)
    {
        var fields = model.Channels.TimesTranspose(_design);
        double[] predicted = Predict(model, fields);
        double error = _ridge * model.ElementEnergy, floor = 0;
        for (int k = 0; k < predicted.Length; k++)
        {
            double ratio = predicted[k] > 0 ? _amplitudes[k] / predicted[k] : 0;
            error += (predicted[k] - _amplitudes[k]) * (predicted[k] - _amplitudes[k]);
            floor += ratio * model.Floor / predicted.Length;
            for (int r = 0; r < fields.Rows; r++)
            {
                fields[r, k] *= ratio;
            }
        }

        var channels = fields.TimesTranspose(_adjoint);
        for (int r = 0; r < channels.Rows; r++)
        {
            _gram.SolveInPlace(channels.Row(r));
        }

        return (new(channels, floor), error);
    }
}

namespace Testbed.Bench;

/// <summary>Metrics from the simulator's truth. They are taken after a result is final, and change nothing in it.</summary>
internal sealed class Scorer(TrialSource source, Air air, ArraySet symbols, bool boardIsEmulated, CancellationToken cancellation) : IScorer
{
    public Air Air => air;

    public Trial Trial(ArraySet assembled) => source.Trial(air, assembled, symbols);

    public TrueErrors Score(ArraySet assembled, Estimate estimate)
    {
        var (model, settings, receivers, trial) = (source.Model, source.Settings, source.Design.Receivers, Trial(assembled));
        var told = settings is { KnownSymbols: true, Receiver: "auto" } ? estimate.Arrays
            : receivers.Assess("auto", trial.BlocksWithSymbols).Works ? receivers.Run("auto", trial.BlocksWithSymbols, cancellation).Estimate.Arrays
            : new ArraySet();

        // The models' own metrics and bounds are those of one frequency.
        bool swept = SweptDecoding.IsSwept(assembled);
        return new(
            trial.Truth,
            Scores.Channels(model.ChannelIn(told), told, trial.Truth) is var (found, actual) ? Decibels.FromPower(Scores.Nmse(found, actual)) : null,
            swept ? new Dictionary<string, double>() : model.Metrics(settings, trial, estimate).ToDictionary(),
            swept ? new Dictionary<string, double>() : model.Bounds(settings, trial).ToDictionary(bound => bound.Name, bound => Decibels.FromPower(bound.Value)));
    }

    public TruePowers? Power(SurfacePattern pattern, bool freeScattering, int frame, bool findOptimum, IReadOnlyList<double> offsetsHz)
    {
        if (air.Scene.H is null || !boardIsEmulated)
        {
            return null;
        }

        var settings = source.Settings;
        var physics = SurfaceRig.Physics(settings.Surface, source.Model.WantedSurface(settings), settings.Seed);
        TrueLink[] links = [.. offsetsHz.Select(hz => new TrueLink(air.Scene, (frame, air.Latest, hz), source.Surface, pattern, physics))];
        var (link, power) = (links[0], links.Average(one => one.Power));
        double? optimum = !findOptimum ? null
            : links.Length > 1 ? TrueLink.BestOverBand(links, cancellation)
            : freeScattering ? link.BestScattering(settings.Optimize.Reciprocal, cancellation)
            : link.BestStates(cancellation);
        static double? Db(double? power) => power is { } known ? Decibels.FromPower(known) : null;
        return new(Decibels.FromPower(power), Db(optimum < power ? power : optimum), Db(freeScattering ? null : links.Average(one => one.MeanPower)));
    }
}

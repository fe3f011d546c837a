namespace Testbed.Bench;

/// <summary>State tables from the lists of phases and gains in the settings.</summary>
internal static class StateTables
{
    private const double MostGainDb = 200;

    /// <summary>The table of a board that takes the form it is asked for.</summary>
    public static StateTable Wanted(SurfaceSettings settings)
    {
        var listed = settings.PhasesDeg ?? settings.GainsDb ?? settings.Emulator.PhasesDeg ?? settings.Emulator.GainsDb;
        return StateTable.Uniform(listed is null ? settings.Bits : Math.Clamp((int)Math.Ceiling(Math.Log2(Math.Max(listed.Count, 2))), 1, 16));
    }

    public static StateTable Believed(SurfaceSettings settings, StateTable nominal) => Replace(nominal, settings.PhasesDeg, settings.GainsDb, "surface");

    public static StateTable True(SurfaceSettings settings, StateTable believed) =>
        Replace(believed, settings.Emulator.PhasesDeg, settings.Emulator.GainsDb, "surface.emulator");

    private static StateTable Replace(StateTable table, IReadOnlyList<double>? phasesDeg, IReadOnlyList<double>? gainsDb, string section)
    {
        Check(phasesDeg, $"{section}.phasesDeg", table.States, double.MaxValue);
        Check(gainsDb, $"{section}.gainsDb", table.States, MostGainDb);
        return phasesDeg is null && gainsDb is null ? table : StateTable.Common([.. Enumerable.Range(0, table.States).Select(Coefficient)]).WithOff(table.OffCoefficient);

        Complex Coefficient(int state)
        {
            var old = table.Coefficient(0, state);
            return Phases.FromDegrees(phasesDeg?[state] ?? double.RadiansToDegrees(old.Phase), gainsDb is null ? old.Magnitude : Decibels.ToAmplitude(gainsDb[state]));
        }
    }

    private static void Check(IReadOnlyList<double>? values, string key, int states, double limit)
    {
        if (values is not null && values.Count != states)
        {
            throw new BadInputException($"{key} lists {values.Count} values, but the board has {states} states.", "Give one value for each state.");
        }

        if (values is not null && values.Any(value => !(Math.Abs(value) <= limit)))
        {
            throw new BadInputException($"{key} holds a value that no board has.", $"Give finite phases, and gains within ±{MostGainDb} dB.");
        }
    }
}

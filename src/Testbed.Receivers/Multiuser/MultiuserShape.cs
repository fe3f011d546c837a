namespace Testbed.Receivers;

/// <summary>The sizes of a <c>multiuser</c> block file, and all in it that is not a sample or a data symbol.</summary>
internal sealed class MultiuserShape
{
    private readonly (string Name, int Length)[] _sampled;

    public MultiuserShape(ArraySet blocks)
    {
        var binder = new ShapeBinder(blocks);
        Staged = blocks.Contains("Y") || !blocks.Contains("Yp");
        binder.RequireShape("Yd", "M", "τ");
        Pilots = binder.Require("pilots", "τ", "L").AsMatrix();
        binder.RequireShape(StagesName, "M", Staged ? "T" : "τ", "N");
        (Antennas, StageSymbols, Elements) = (binder["M"], binder[Staged ? "T" : "τ"], binder["N"]);
        DataSymbols = blocks.Find("Ydata") is { Data.Length: > 0 } ? binder.RequireShape("Ydata", "M", "β").Shape[1] : 0;
        KnownSymbols = !Staged || binder.Optional("X", "T", "L", "N") is not null;
        KnownData = DataSymbols > 0 && binder.Optional(MultiuserTraining.DataName, "β", "L") is not null;
        Power = Positive(blocks, binder, "power", zeroAllowed: false) ?? [.. Enumerable.Repeat(1.0, Users)];
        Gain = Positive(blocks, binder, "gain", zeroAllowed: false);
        ReflectedGain = Positive(blocks, binder, "reflectedGain", zeroAllowed: true);
        On = binder.Optional("on", "N")?.Data ?? [.. Enumerable.Repeat(Complex.One, Elements)];
        Off = binder.Optional("off", "N")?.Data ?? new Complex[Elements];
        _sampled = [.. ((string[])["Yd", StagesName, "Ydata", "X", MultiuserTraining.DataName]).Select(name => (name, blocks.Find(name)?.Data.Length ?? 0))];
    }

    /// <summary>Whether stages carry data with the first element on throughout; otherwise they repeat the pilots, one element at a time.</summary>
    public bool Staged { get; }

    public string StagesName => Staged ? "Y" : "Yp";

    /// <summary>τ×L.</summary>
    public ComplexMatrix Pilots { get; }

    /// <summary>M.</summary>
    public int Antennas { get; }

    /// <summary>L.</summary>
    public int Users => Pilots.Columns;

    /// <summary>N.</summary>
    public int Elements { get; }

    /// <summary>T.</summary>
    public int StageSymbols { get; }

    /// <summary>β.</summary>
    public int DataSymbols { get; }

    public bool KnownSymbols { get; }

    public bool KnownData { get; }

    public double[] Power { get; }

    public double[]? Gain { get; }

    public double[]? ReflectedGain { get; }

    /// <summary>Each element's coefficient when on.</summary>
    public Complex[] On { get; }

    /// <summary>Each element's coefficient when off.</summary>
    public Complex[] Off { get; }

    /// <summary>Refuses a capture with other sizes than these.</summary>
    public void Check(ArraySet blocks)
    {
        foreach (var (name, length) in _sampled)
        {
            if (length > 0 && blocks[name].Data.Length != length)
            {
                throw new BadInputException($"{name} has shape {blocks[name]}, which is not the one this decoder was prepared for.", "Prepare a decoder for these blocks.");
            }
        }
    }

    /// <summary>The symbols of a stage (from 0) in a file that has them, T×L.</summary>
    public ComplexMatrix SymbolsOf(ArraySet blocks, int stage) => Staged && blocks["X"].Data is var x
        ? ComplexMatrix.Create(StageSymbols, Users, (t, l) => x[(((t * Users) + l) * Elements) + stage])
        : Pilots;

    private static double[]? Positive(ArraySet blocks, ShapeBinder binder, string name, bool zeroAllowed)
    {
        Complex[]? values = blocks.Find(name)?.Data is [var common] ? [.. Enumerable.Repeat(common, binder["L"])] : binder.Optional(name, "L")?.Data;
        return values is null ? null
            : values.All(v => v.Imaginary == 0 && double.IsFinite(v.Real) && (v.Real > 0 || (zeroAllowed && v.Real == 0))) ? Array.ConvertAll(values, v => v.Real)
            : throw new BadInputException($"{name} holds a value that is not a positive real number.", "Give one linear power for each user, not decibels, or leave it out.");
    }
}

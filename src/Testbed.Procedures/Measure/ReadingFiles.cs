using System.Text;

namespace Testbed.Procedures;

/// <summary>Writes readings.npz and readings.csv as the readings come. Both get their names only when they are whole.</summary>
/// <param name="folder">The job's folder.</param>
/// <param name="frequenciesHz">Those of a response; null for a meter.</param>
/// <param name="unit">The unit of the powers.</param>
internal sealed class ReadingFiles(RunFolder folder, IReadOnlyList<double>? frequenciesHz, string unit) : IDisposable
{
    public const int FormatVersion = 1;

    private readonly OrderedDictionary<string, ArraySpool> _arrays = [];
    private readonly FileStream _table = new(folder.File("readings.csv.part"), FileMode.Create, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);

    public int Count { get; private set; }

    /// <param name="states">The pattern.</param>
    /// <param name="text">The same as a pattern list has it, which needs no quotes.</param>
    /// <param name="response">[F,M,L]; null for a meter.</param>
    /// <param name="powerDb">The power.</param>
    /// <param name="seconds">The time from the start.</param>
    /// <param name="drift">The log of the gain that was taken out; null without references.</param>
    /// <param name="angleDeg">The turntable's angle; null without one.</param>
    public void Add(int[] states, string text, ComplexArray? response, double powerDb, double seconds, Complex? drift, double? angleDeg = null)
    {
        Array("states", NumberKind.Whole, states.Length).Add<int>(states);
        Array("powerDb", NumberKind.Real).Add(powerDb);
        Array("time", NumberKind.Real).Add(seconds);
        if (response is not null)
        {
            Array("response", NumberKind.Complex, [.. response.Shape]).Add<Complex>(response.Data);
        }

        if (drift is { } log)
        {
            Array("drift", NumberKind.Complex).Add(Complex.Exp(log));
        }

        if (angleDeg is { } angle)
        {
            Array("angleDeg", NumberKind.Real).Add(angle);
        }

        string header = Count++ == 0 ? $"pattern,power ({unit}),time (s){(angleDeg is null ? "" : ",angle (deg)")}\n" : "";
        _table.Write(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{header}{text},{powerDb},{seconds:0.######}{(angleDeg is null ? "" : ",")}{angleDeg}\n")));
    }

    public void Finish()
    {
        var others = new ArraySet { ["formatVersion"] = ComplexArray.FromWhole([FormatVersion]) };
        if (frequenciesHz is not null)
        {
            others["frequency"] = ComplexArray.FromReal(frequenciesHz);
        }

        ArraySpool.Write(folder.Readings, _arrays.Values, others);
        _table.Position = 0;
        AtomicFile.Write(folder.File("readings.csv"), _table.CopyTo);
    }

    public void Dispose()
    {
        _arrays.Values.ToList().ForEach(spool => spool.Dispose());
        _table.Dispose();
    }

    private ArraySpool Array(string name, NumberKind kind, params int[] rowShape) =>
        _arrays.TryGetValue(name, out var spool) ? spool : _arrays[name] = new ArraySpool(folder.Readings, name, kind, rowShape);
}

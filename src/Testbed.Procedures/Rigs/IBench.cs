namespace Testbed.Procedures;

/// <summary>A bench as its settings describe it. Whether its devices are real or simulated is hidden behind this.</summary>
internal interface IBench
{
    ExperimentSettings Settings { get; }

    /// <summary>The same bench with the nominal state table.</summary>
    IBench Uncalibrated { get; }

    /// <summary>The ports that its boards are on; none when they are emulated.</summary>
    IReadOnlyList<string> Ports { get; }

    /// <summary>The design for a board that has said what it is or, with null, for the one that the settings describe.</summary>
    Design Design(SurfaceInfo? board = null);

    /// <summary>The calibration that the settings name, checked against a board in the same way.</summary>
    CalibrationInUse Calibration(SurfaceInfo? board = null);

    IOpenBoard OpenBoard(JobContext job);
}

/// <summary>An open surface, to which a radio can be added. Disposing leaves its pattern on.</summary>
internal interface IOpenBoard : IDisposable
{
    ISurface Surface { get; }

    SurfaceInfo Info { get; }

    bool Simulated { get; }

    /// <summary>How a line of a pattern list with a word for each board maps to the surface.</summary>
    BoardOrder? Order { get; }

    /// <summary>Not yet open; null where the bench has none.</summary>
    SignalGenerator? Generator { get; }

    /// <inheritdoc cref="Generator"/>
    Turntable? Turntable { get; }

    /// <summary>The design for this board as it really is. A radio that alone can say what it is gets asked.</summary>
    Design Design();

    /// <summary>The radio, not yet open, and the scorer of a simulated channel. Raw samples may be kept in <paramref name="samples"/>.</summary>
    (IRadio Radio, IScorer? Scorer) CreateRadio(Design design, ArraySet symbols, RunFolder? samples, Findings findings);
}

/// <summary>The errors of an estimate against the truth.</summary>
internal sealed record TrueErrors(ArraySet Truth, double? KnownSymbolNmseDb, IReadOnlyDictionary<string, double> Metrics, IReadOnlyDictionary<string, double> BoundsDb);

/// <summary>The noiseless power of a pattern, of the best one, and the mean of random ones; null where it is not known exactly.</summary>
internal sealed record TruePowers(double PowerDb, double? OptimumDb, double? RandomDb);

/// <summary>Judges finished results by the simulator's truth. Nothing that it says may change what is measured or chosen.</summary>
internal interface IScorer
{
    TrueErrors Score(ArraySet assembled, Estimate estimate);

    /// <summary>The means over some offsets from the carrier; null where the truth is not known.</summary>
    TruePowers? Power(SurfacePattern pattern, bool freeScattering, int frame, bool findOptimum, IReadOnlyList<double> offsetsHz);
}

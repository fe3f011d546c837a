using System.Text.Json;
using System.Text.Json.Nodes;

namespace Testbed.Storage;

/// <summary>What a recording must know of its run to be decoded alone.</summary>
/// <param name="FormatVersion">The version of our SigMF extension.</param>
/// <param name="Settings">The resolved settings.</param>
/// <param name="Fingerprint">A hash of the patterns and the code.</param>
/// <param name="PeakSymbol">The amplitude of the sync symbols.</param>
/// <param name="Board">What the board said it is.</param>
internal sealed record RecordedRun(int FormatVersion, JsonElement Settings, string Fingerprint, double PeakSymbol, RecordedBoard Board)
{
    public const int NewestFormat = 1;

    public JsonObject SettingsJson(string source) => JsonInput.Parse(Settings.GetRawText(), source);
}

/// <summary>The form of a board; <paramref name="Bits"/> is null unless its phases are evenly spaced.</summary>
internal sealed record RecordedBoard(int Rows, int Columns, bool CanSwitchOff, int? Bits = null);

/// <summary>How a run cut one block out of its annotated samples.</summary>
/// <param name="Serial">The number that chose the sync symbols.</param>
/// <param name="Start">The place of the first sync symbol, in samples from the annotation's start.</param>
/// <param name="Step">Samples a symbol.</param>
/// <param name="Phase">The carrier's phase at the annotation's start, in cycles.</param>
/// <param name="Frequency">The carrier offset in cycles a sample.</param>
/// <param name="Gain">From shares of full scale to symbols.</param>
/// <param name="Turn">The angle, in radians, that joined the block to those before a break.</param>
/// <param name="Dc">I and Q of each channel's DC offset.</param>
/// <param name="Sensed">I and Q of what an HRIS sensed, row after row.</param>
internal sealed record RecordedCut(long Serial, double Start, double Step, double Phase, double Frequency, double Gain, double Turn, double[] Dc, double[]? Sensed = null);

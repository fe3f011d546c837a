using static System.FormattableString;

namespace Testbed.Bench;

/// <summary>Checks that a recording's files start together. One that does not reads as an antenna that hears nothing, and the rest still fit.</summary>
internal static class RecordingAlignment
{
    private const double MostSymbolsApart = 0.25;

    /// <param name="programme">What was played.</param>
    /// <param name="recording">What was received.</param>
    /// <param name="step">The received samples of a symbol.</param>
    /// <param name="findings">Takes the files whose leader cannot be found.</param>
    public static void Check(Programme programme, Recording recording, double step, Findings findings)
    {
        // The burst after the leader tells it from a chance match.
        double? Start(ISampleSource file, long length)
        {
            var receiver = new BurstReceiver(programme.Waveform, file, step / programme.Waveform.Settings.SamplesPerSymbol);
            return receiver.Acquire(0, 0, length) is null && receiver.Received(0) is var start && receiver.Probe(programme.Probes[0], 0, programme.Training.Frame(0)) is null ? start : null;
        }

        var starts = recording.Parts.Select(part => (part.Name, Start: Start(part, part.Length))).ToList();
        var (heard, unheard) = (starts.FindAll(file => file.Start is not null).OrderBy(file => file.Start).ToList(), starts.FindAll(file => file.Start is null));
        if (heard is [var first, .., var last] && last.Start - first.Start > MostSymbolsApart * step)
        {
            throw new BadInputException(
                Invariant($"The files do not start together: the leader comes {last.Start - first.Start:F0} samples later in {last.Name} than in {first.Name}."),
                "Record all antennas on one clock and trigger, or trim the files to one start.");
        }

        if (heard.Count > 0 && unheard.Count > 0)
        {
            findings.Warn($"The leader is not heard in {string.Join(", ", unheard.Select(file => file.Name))}. Unless it lies in a fade there, check that antenna and its recorder.");
        }
    }
}

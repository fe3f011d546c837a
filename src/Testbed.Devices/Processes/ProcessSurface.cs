using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>A surface behind a user's program, which it starts and ends.</summary>
internal sealed class ProcessSurface(ProcessSession session) : ISurface
{
    private const int Most = 65536, MostRepeats = 8;
    private SurfaceInfo _info = null!;

    public int Retries { get; private set; }

    public SurfaceInfo Open(CancellationToken cancellation)
    {
        _info = session.Open(Describe, cancellation);
        session.MostBytes = 4096;
        return _info;
    }

    public void Apply(SurfacePattern pattern, CancellationToken cancellation)
    {
        _info.Check(pattern);
        string request = $"apply {string.Join(' ', pattern.States)}";
        for (int repeats = 0; ; repeats++, Retries++)
        {
            try
            {
                session.Tell(request, cancellation);
                return;
            }
            catch (BlockLostException refusal)
            {
                if (repeats == MostRepeats)
                {
                    throw new DeviceFaultException(refusal.Cause, refusal.Cure, refusal);
                }
            }
        }
    }

    public void MakeSafe()
    {
        if (session.HasFailed)
        {
            throw new DeviceFaultException(
                "The surface keeps its last pattern, since its program has failed.", "Reset it by hand if that matters.");
        }

        Apply(SurfacePattern.Filled(_info.Elements, 0), CancellationToken.None);
    }

    public void Dispose() => session.Dispose();

    public static SurfaceInfo Describe(HelloAnswer hello)
    {
        hello.Know("rows", "columns", "states", "phasesDeg", "gainsDb", "serial", "firmware");
        if (hello.Count("rows", 1, Most) is not { } rows || hello.Count("columns", 1, Most) is not { } columns
            || (long)rows * columns > Most)
        {
            throw new BadAnswerException(
                $"a surface must give its shape, as in ok rows=16 columns=16, with up to {Most} elements");
        }

        double[]? phases = hello.List("phasesDeg", Most), gains = hello.List("gainsDb", Most);
        int states = hello.Count("states", 2, Most) ?? phases?.Length ?? gains?.Length ?? 2;
        if (states < 2 || (phases?.Length ?? states) != states || (gains?.Length ?? states) != states
            || gains?.Any(db => Math.Abs(db) > 200) == true)
        {
            throw new BadAnswerException(
                "phasesDeg and gainsDb must list each of two or more states, with gains within ±200 dB");
        }

        Complex Coefficient(int state) =>
            Phases.FromDegrees(phases?[state] ?? (360.0 * state / states), Decibels.ToAmplitude(gains?[state] ?? 0));
        var table = phases is null && gains is null
            ? EvenTable.Of(states)
            : StateTable.Common([.. Enumerable.Range(0, states).Select(Coefficient)]);
        return new SurfaceInfo(rows, columns, table)
        {
            Driver = ProcessSession.DriverName,
            Serial = hello.Text("serial") ?? "",
            Firmware = hello.Text("firmware") ?? "",
        };
    }
}

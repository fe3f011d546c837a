using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A turntable. Every move passes <see cref="Check"/>, so nothing sends it beyond its limits.</summary>
internal sealed class Turntable : IDisposable
{
    private static readonly TimeSpan PollPeriod = TimeSpan.FromMilliseconds(10);
    private readonly TextDevice _device;
    private readonly TurntableProfile _profile;
    private readonly TurntableSettings _settings;
    private readonly NumberField _field;
    private readonly string _source;
    private readonly byte[][] _setup, _stop;
    private readonly byte[]? _position;
    private int _readyConnection;

    /// <summary>Checks the profile, and touches no device.</summary>
    public Turntable(Link link, TurntableProfile profile, string source, TurntableSettings settings)
    {
        (_device, _profile, _source, _settings) = (new(link, profile, source), profile, source, settings);
        _field = new NumberField(profile.Column, decimalComma: false);
        MinDeg = Math.Max(profile.MinDeg, settings.MinDeg ?? profile.MinDeg);
        MaxDeg = Math.Min(profile.MaxDeg, settings.MaxDeg ?? profile.MaxDeg);
        (_setup, _stop) = (Lines(profile.Setup, "setup"), Lines(profile.Stop, "stop"));
        _position = profile.Position is null ? null : Lines([profile.Position], "position")[0];

        // Its names are checked now, before any device is touched.
        Move(0);
        string? flaw = MinDeg > MaxDeg ? "'minDeg' and 'maxDeg', with turntable.minDeg and turntable.maxDeg, leave no angle"
            : Math.Abs(profile.UnitsPerDeg) < 1e-6 ? "'unitsPerDeg' is 0"
            : !profile.Move.Any(command => command.Contains("{angle}", StringComparison.OrdinalIgnoreCase))
                ? "'move' holds no {angle}"
            : profile is { Position: null, Expect: null } && settings.SettleTimeMs == 0
                ? "nothing tells when the table has arrived"
            : null;
        if (flaw is not null)
        {
            throw new BadInputException(
                $"{source}: {flaw}.",
                "Give limits, a move to {angle}, and 'position', 'expect' or a turntable.settleTimeMs as long as a move.");
        }
    }

    public string Name => _device.Link.Name;

    public double MinDeg { get; }

    public double MaxDeg { get; }

    /// <summary>Where the table stands, if it can tell.</summary>
    public double? Locate(CancellationToken cancellation) => Exchange(() => Position(cancellation), cancellation);

    /// <summary>The angle that the table would be sent to, which is the nearest of its steps within the limits.</summary>
    public double Check(double angleDeg)
    {
        double stepDeg = Math.Pow(10, -_profile.Decimals) / Math.Abs(_profile.UnitsPerDeg),
            sentDeg = Math.Round(angleDeg / stepDeg) * stepDeg;
        const double Slack = 1e-9;
        sentDeg += sentDeg > MaxDeg + Slack ? -stepDeg : sentDeg < MinDeg - Slack ? stepDeg : 0;
        return angleDeg >= MinDeg && angleDeg <= MaxDeg && sentDeg >= MinDeg - Slack && sentDeg <= MaxDeg + Slack
            ? Math.Round(sentDeg, 9)
            : throw new BadInputException(
                FormattableString.Invariant(
                    $"The angle {angleDeg} lies beyond the turntable's limits of {MinDeg} to {MaxDeg} degrees."),
                $"Choose angles within them. They are 'minDeg' and 'maxDeg' of {_source}, "
                + "narrowed by turntable.minDeg and turntable.maxDeg.");
    }

    /// <summary>Returns once the table has arrived and settled. It is halted if that fails or is cancelled.</summary>
    public void MoveTo(double angleDeg, CancellationToken cancellation)
    {
        double targetDeg = Check(angleDeg);
        try
        {
            Travel(targetDeg, cancellation);
        }
        catch (Exception error) when (error is OperationCanceledException or DeviceFaultException)
        {
            Halt();
            throw;
        }

        cancellation.WaitHandle.WaitOne(TimeSpan.FromMilliseconds(_settings.SettleTimeMs));
        cancellation.ThrowIfCancellationRequested();
    }

    public void Dispose() => _device.Dispose();

    private byte[][] Lines(IReadOnlyList<string> commands, string key, params (string, string)[] values) =>
        TextDevice.Lines(_profile, commands, $"{_source}: '{key}'", values);

    private byte[][] Move(double angleDeg) =>
        Lines(_profile.Move, "move", ("{angle}", TextDevice.Number(angleDeg * _profile.UnitsPerDeg, _profile.Decimals)));

    private void Travel(double targetDeg, CancellationToken cancellation)
    {
        var deadline = Deadline.After(TimeSpan.FromMilliseconds(_settings.MoveMs));
        double startDeg = Exchange(
            () =>
            {
                double? before = Position(cancellation);
                _device.Send(Move(targetDeg), cancellation, busy: deadline.Remaining);
                _device.RequireNoError("move", cancellation);
                return before;
            },
            cancellation) ?? targetDeg;

        // It may start outside its limits, and then only come back. Twice on target, it is not just passing.
        double tolerance = _profile.ToleranceDeg + 1e-9,
            least = Math.Min(MinDeg, startDeg) - tolerance,
            most = Math.Max(MaxDeg, startDeg) + tolerance;
        for (int onTarget = 0; onTarget < 2 && Exchange(() => Position(cancellation), cancellation) is { } nowDeg;)
        {
            onTarget = Math.Abs(nowDeg - targetDeg) <= tolerance ? onTarget + 1 : 0;
            if (nowDeg < least || nowDeg > most || (onTarget == 0 && deadline.HasPassed))
            {
                string how = deadline.HasPassed ? " after turntable.moveMs" : ", beyond its limits";
                throw new DeviceFaultException(
                    FormattableString.Invariant(
                        $"The turntable at {Name}, sent to {targetDeg} degrees, is at {nowDeg:0.###}{how}."),
                    $"Check that it turns freely, and 'move', 'unitsPerDeg' and 'toleranceDeg' in {_source}.");
            }

            cancellation.WaitHandle.WaitOne(onTarget < 2 ? PollPeriod : default);
        }
    }

    private void Halt()
    {
        try
        {
            Array.ForEach(_stop, command => _device.Link.Write(command));
        }
        catch (Exception error) when (error is IOException or BadAnswerException)
        {
            // The fault that is being reported says that the table cannot be reached; it was sent nowhere beyond its
            // limits.
        }
    }

    private double? Position(CancellationToken cancellation) => _position is null ? null : _device.Ask(
        _position,
        "position' and 'column",
        line =>
            _field.Read(line) is [var number] && double.IsFinite(number.Value)
                ? number.Value / _profile.UnitsPerDeg
                : (double?)null,
        cancellation);

    // It connects when it is first needed, so that jobs without angles leave the table alone.
    private double? Exchange(Func<double?> work, CancellationToken cancellation)
    {
        var link = _device.Link;
        if (link.Connections == 0)
        {
            link.Open();
        }

        return link.Exchange(
            _ =>
            {
                if (_readyConnection != link.Connections)
                {
                    _device.Errors(cancellation);
                    _device.Send(_setup, cancellation);
                    _device.RequireNoError("setup", cancellation);
                    _readyConnection = link.Connections;
                }

                return work();
            },
            cancellation);
    }
}

using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>An instrument driven by a profile: set up on every new connection, and swept once for each reading.</summary>
/// <param name="link">Its connection, which it disposes.</param>
/// <param name="setup">What to measure.</param>
/// <param name="chooseProfile">The checked profile for an answer to *IDN?.</param>
internal abstract class ScpiInstrument(Link link, ScpiSetup setup, Func<string, ScpiProfile> chooseProfile) : IRadio
{
    // SCPI sends 9.9e37 for infinity and 9.91e37 for "not a number".
    private const double NoValue = 9e37;
    private readonly ScpiSession _session = new(link);
    private ScpiProfile? _profile;
    private string _identity = "";
    private int _configuredConnection, _unfinishedConnection;
    private bool? _transmitting;

    protected ScpiSetup Setup => setup;

    protected string Name => link.Name;

    protected ScpiProfile Profile => _profile ?? throw new InvalidOperationException("The instrument is not open.");

    public RadioInfo Open(CancellationToken cancellation)
    {
        link.Open();
        Exchange(() => Configure(cancellation), cancellation);
        return new RadioInfo("scpi", _identity, setup.Parameters.Count, 1);
    }

    public abstract ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation);

    public void StopTransmitting()
    {
        if (_profile is { OutputOff.Count: > 0 } && _transmitting != false)
        {
            Exchange(
                () =>
                {
                    // Old errors must not stand in the way.
                    _session.ForgetErrors(CancellationToken.None);
                    Execute(Profile.OutputOff, CancellationToken.None);
                },
                CancellationToken.None);
            _transmitting = false;
        }
    }

    public void Dispose() => link.Dispose();

    /// <summary>Checks, at the end of the set-up, that the instrument took it.</summary>
    protected virtual void Verify(CancellationToken cancellation)
    {
    }

    /// <summary>Every trace of one sweep that starts after this call.</summary>
    protected double[][] Measure(CancellationToken cancellation)
    {
        double[][] traces = new double[setup.Parameters.Count][];
        Exchange(
            () =>
            {
                Configure(cancellation);
                if (_transmitting != true)
                {
                    _transmitting = true;
                    Execute(Profile.OutputOn, cancellation);
                }

                Send(Profile.Trigger);
                AwaitSweep(cancellation);
                _session.RequireNoError(Profile.Trigger[^1], cancellation);
                for (int trace = 0; trace < traces.Length; trace++)
                {
                    traces[trace] = ReadTrace(Profile.Read, trace, cancellation);
                }
            },
            cancellation);
        return traces.All(trace => trace.All(value => Math.Abs(value) < NoValue))
            ? traces
            : throw new BlockLostException($"The instrument at {Name} has no value for some points of its sweep.", "Check it for an overload, and lower radio.scpi.powerDbm.");
    }

    protected double[] ReadTrace(string query, int trace, CancellationToken cancellation)
    {
        Send(Profile.Select, trace);
        double[] values = _session.QueryNumbers(setup.Fill(query, trace), Profile.Suit(setup).Format, Profile.BigEndian, cancellation);
        _session.RequireNoError(setup.Fill(query, trace), cancellation);
        return values;
    }

    // After a time-out or a cancellation an answer may still be on its way, and would pass for the next one's.
    private void Exchange(Action work, CancellationToken cancellation) => link.Exchange(
        _ =>
        {
            if (_unfinishedConnection == link.Connections)
            {
                link.Open();
            }

            _session.Clear();
            _unfinishedConnection = link.Connections;
            work();
            _unfinishedConnection = 0;
        },
        cancellation);

    // After a new connection the instrument may have been restarted, or used by someone else.
    private void Configure(CancellationToken cancellation)
    {
        if (_configuredConnection == link.Connections)
        {
            return;
        }

        _identity = ScpiSession.Printable(_session.Query("*IDN?", cancellation));
        _profile ??= chooseProfile(_identity);
        (_session.ErrorQuery, _transmitting) = (_profile.NextError, null);
        _session.ForgetErrors(cancellation);
        foreach (string command in _profile.Mode)
        {
            _session.Send(setup.Fill(command));
            AwaitSettings(cancellation);
            _session.RequireNoError(setup.Fill(command), cancellation);
        }

        for (int trace = 0; trace < setup.Parameters.Count; trace++)
        {
            Send(_profile.Forget, trace);
            _session.ForgetErrors(cancellation);
            Execute(_profile.Define, cancellation, trace);
        }

        Execute([.. _profile.Setup, .. _profile.Formats[_profile.Suit(setup).FormatName]], cancellation);
        AwaitSettings(cancellation);
        Verify(cancellation);
        _configuredConnection = link.Connections;
    }

    // An instrument that must be polled for its sweep has no *OPC? to rely on.
    private void AwaitSettings(CancellationToken cancellation)
    {
        if (Profile.Finished is null)
        {
            _session.AwaitCompletion(cancellation);
        }
    }

    private void AwaitSweep(CancellationToken cancellation)
    {
        if (Profile.Finished is { } query)
        {
            _session.AwaitTruth(query, cancellation);
        }
        else
        {
            _session.AwaitCompletion(cancellation);
        }
    }

    private void Send(IEnumerable<string> commands, int trace = 0)
    {
        foreach (string command in commands)
        {
            _session.Send(setup.Fill(command, trace));
        }
    }

    private void Execute(IEnumerable<string> commands, CancellationToken cancellation, int trace = 0)
    {
        foreach (string command in commands)
        {
            _session.Execute(setup.Fill(command, trace), cancellation);
        }
    }
}

using Microsoft.Extensions.Logging;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A power meter that answers a query with a line, or sends lines by itself.</summary>
internal sealed class LineMeter : IRadio, IPowerMeter, ILaggingMeter
{
    public const string DriverName = "meter";
    private static readonly TimeSpan DrainPeriod = TimeSpan.FromMilliseconds(20);
    private readonly Lock _gate = new();
    private readonly Link _link;
    private readonly MeterSettings _settings;
    private readonly LineReader _lines;
    private readonly PowerLine _power;
    private readonly byte[]? _query;
    private Timer? _drain;
    private bool _following, _owed;

    /// <param name="link">The port, which the driver opens and disposes.</param>
    /// <param name="settings">How to ask and to read.</param>
    public LineMeter(Link link, MeterSettings settings)
    {
        (_link, _settings, _lines, _power) = (link, settings, new(link), new(settings));
        _query = QueryOf(settings);
    }

    public MeterLag Allowed =>
        new("radio.meter", TimeSpan.FromMilliseconds(_settings.LagMs), _query is null ? _settings.LagReadings : null);

    /// <summary>The meter at an address, not yet open.</summary>
    public static LineMeter At(string address, MeterSettings settings, ILogger logger)
    {
        string port = InstrumentAddress.IsVisa(address) ? InstrumentAddress.ToPort(address) : address;
        var uri = Ports.Address(port);
        if (settings.Query is null && uri is { Scheme: "udp" or "http" or "vxi11" })
        {
            throw new BadInputException(
                $"The meter at {address} sends nothing unless it is asked.",
                "Set radio.meter.query, such as READ? or GET /power.");
        }

        var options = new LinkOptions
        {
            Baud = uri is null ? settings.Baud : null,
            Timeout = TimeSpan.FromMilliseconds(settings.TimeoutMs),
            Retries = 3,
            BootTime = uri is null && settings.Query is not null
                ? TimeSpan.FromMilliseconds(LinkOptions.UsualBootMs)
                : default,
            Cure = "Check radio.meter.address, radio.meter.baud and radio.meter.query; raise radio.meter.timeoutMs for a slow meter.",
        };
        return new LineMeter(Link.To(port, options, logger), settings);
    }

    /// <summary>The bytes of the query, or null for a stream.</summary>
    public static byte[]? QueryOf(MeterSettings settings) =>
        settings.Query is { } query ? CommandTemplate.Line(query, "radio.meter.query") : null;

    public RadioInfo Open(CancellationToken cancellation)
    {
        _link.Open();

        // Unread lines would back up in the sender, and come long after they were measured.
        _drain ??= _query is null ? new Timer(_ => Drain(), null, DrainPeriod, DrainPeriod) : null;
        return new RadioInfo(DriverName, _link.Name, 1, 1);
    }

    public double ReadDbm(long index, CancellationToken cancellation) => Exchange(
        () =>
        {
            Discard(Deadline.After(Allowed.Time), cancellation);

            // The next line of a stream was begun before now.
            for (int stale = _settings.LagReadings + (_query is null ? 1 : 0); stale > 0; stale--)
            {
                Next(cancellation);
            }

            return _settings.Average == 1
                ? Next(cancellation)
                : Decibels.FromPower(
                    Enumerable.Range(0, _settings.Average).Average(_ => Decibels.ToPower(Next(cancellation))));
        },
        cancellation);

    public IEnumerable<double> Follow(CancellationToken cancellation)
    {
        _following = true;
        try
        {
            yield return Exchange(
                () =>
                {
                    Discard(default, cancellation);
                    return Next(cancellation);
                },
                cancellation);
            while (true)
            {
                yield return Exchange(() => Next(cancellation), cancellation);
            }
        }
        finally
        {
            _following = false;
        }
    }

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) =>
        throw PowerOnly.NoBlocks("A meter");

    public void StopTransmitting()
    {
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _drain?.Dispose();
            _link.Dispose();
        }
    }

    private double Exchange(Func<double> read, CancellationToken cancellation)
    {
        lock (_gate)
        {
            return _link.Exchange(_ => read(), cancellation);
        }
    }

    private void Drain()
    {
        if (!_gate.TryEnter())
        {
            return;
        }

        try
        {
            if (!_following)
            {
                Discard(default, default);
            }
        }
        catch (Exception error) when (error is IOException or BadAnswerException)
        {
            // The next reading meets the same, and deals with it.
        }
        finally
        {
            _gate.Exit();
        }
    }

    private void Discard(Deadline until, CancellationToken cancellation)
    {
        // A late answer would pass for that of the next query.
        if (_owed)
        {
            _lines.Discard(_link.AnswerDeadline(), midLine: false, cancellation);
            _owed = false;
        }

        _lines.Discard(until, midLine: _query is null, cancellation);
    }

    private double Next(CancellationToken cancellation)
    {
        if (_query is not null)
        {
            _lines.Discard(default, midLine: false, cancellation);
            _owed = true;
            _link.Write(_query);
        }

        var deadline = _link.AnswerDeadline(_query?.Length ?? 0);
        string? last = null;
        while ((last is null || !deadline.HasPassed) && _lines.Next(deadline, cancellation) is { } line)
        {
            if (_power.Read(last = line) is { } dbm)
            {
                _owed = false;
                return dbm;
            }
        }

        _owed &= last is null;
        string asked = _query is null ? "" : $" after {ByteText.Quote(_query)}";
        throw last is not null
            ? new BadAnswerException($"its line {ByteText.Quote(last)}{asked} {_power.Trouble.Clause}", _power.Trouble.Cure)
            : _lines.Unfinished is { Length: > 0 } part
                ? new BadAnswerException($"it sent {ByteText.Quote(part)}{asked}, and no line end")
            : new BadAnswerException($"no line came within {_settings.TimeoutMs:0} ms{asked}");
    }
}

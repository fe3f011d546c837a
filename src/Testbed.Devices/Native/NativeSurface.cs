using Microsoft.Extensions.Logging;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>The driver of boards that speak the native protocol. It remembers what it asked for, and restores that after a reboot.</summary>
/// <param name="link">The connection, which the driver opens and disposes.</param>
/// <param name="logger">Hears of reboots.</param>
internal sealed partial class NativeSurface(Link link, ILogger logger) : ISurface, IReadBack, ISensing, IWatchdog, IStoredSchedule, IScheduleProgress
{
    private readonly NativeWire _wire = new(link);
    private NativeSession? _session;
    private SurfaceInfo _info = null!;
    private uint _watchdogMs;

    // What to latch again after a reboot; null leaves the board in the safe pattern that it boots with.
    private byte[]? _wanted;

    // The board's last acknowledgement of a latch; null while one is under way.
    private Receipt? _receipt;

    /// <summary>Whether each pattern is read back after it is latched.</summary>
    public bool Verify { get; init; }

    /// <summary>The format of sensed samples, where the board offers a choice.</summary>
    public SampleFormats PreferredFormat { get; init; } = SampleFormats.Float64;

    public int Retries => link.Retries;

    private NativeDescriptor Board => _session?.Board ?? throw new InvalidOperationException("The surface is not open.");

    public SurfaceInfo Open(CancellationToken cancellation)
    {
        link.Open();
        _session = link.Exchange(_ => NativeSession.Open(_wire, cancellation), cancellation);
        return _info = Board.ToInfo();
    }

    public void Apply(SurfacePattern pattern, CancellationToken cancellation)
    {
        byte[] image = Encode(pattern);
        _playback = null;
        Latch(image, session =>
        {
            uint latches = session.Transfer(NativeCommand.Latch, image, cancellation);
            return !Verify || session.ReadImage(cancellation).AsSpan().SequenceEqual(image) ? latches : throw new BadAnswerException("the pattern read back is not the one sent");
        }, cancellation);
    }

    public bool Confirm(CancellationToken cancellation)
    {
        var status = Run(session => session.Status(cancellation), cancellation);
        return IsUnbroken && (StepsByItself ? HasOnlyStepped(status) : status.Latches == _receipt!.Latches);
    }

    public void MakeSafe()
    {
        _playback = null;
        Latch(null, session => session.Call(NativeCommand.Safe, [], CancellationToken.None).Word(0), CancellationToken.None);
    }

    public SurfacePattern ReadPattern(CancellationToken cancellation) => Run(
        session => PatternImage.Decode(session.ReadImage(cancellation), session.Board) ?? throw new BadAnswerException("the pattern read back is malformed"),
        cancellation);

    public ComplexMatrix ReadSensed(int symbols, CancellationToken cancellation)
    {
        var format = Board.SampleFormats.HasFlag(PreferredFormat) ? PreferredFormat : PreferredFormat ^ (SampleFormats.Int16 | SampleFormats.Float64);
        var samples = Run(session => session.ReadSensed(format, symbols, cancellation), cancellation);
        return samples is not null && IsUnbroken && Array.TrueForAll(samples.Data, Complex.IsFinite)
            ? samples
            : throw new BlockLostException($"The board on {link.Name} does not hold the sensed samples of this block.", "Check its power, and that it captures during each block.");
    }

    public void Arm(TimeSpan silence, CancellationToken cancellation) => SetWatchdog(Math.Max(1, uint.CreateSaturating(Math.Ceiling(silence.TotalMilliseconds))), cancellation);

    public void Disarm() => SetWatchdog(0, CancellationToken.None);

    public T? Find<T>()
        where T : class =>
        (typeof(T) == typeof(ISensing) && Board.SensingChains == 0) || (typeof(T) == typeof(IStoredSchedule) && Board.ScheduleBytes == 0) ? null : this as T;

    public void Dispose() => link.Dispose();

    /// <summary>Whether the session and the connection are still those of the last latch.</summary>
    private bool IsUnbroken => _receipt is { } receipt && receipt.Session == _session && receipt.Connection == link.Connections;

    private byte[] Encode(SurfacePattern pattern)
    {
        var board = Board;
        _info.Check(pattern);
        if (pattern.Scattering is { } scattering && !board.Has(NativeFeatures.Scattering))
        {
            pattern = Array.TrueForAll(scattering.Data, entry => entry == 1)
                ? pattern with { Scattering = null }
                : throw new BadInputException($"The board on {link.Name} takes no scattering matrix.", "Use the ris model with it.");
        }

        return PatternImage.Encode(pattern, board.Bits);
    }

    private void SetWatchdog(uint milliseconds, CancellationToken cancellation)
    {
        _watchdogMs = milliseconds;
        Run(session => session.Call(NativeCommand.Watchdog, [milliseconds], cancellation), cancellation);
    }

    /// <summary>Runs a command that changes the pattern and answers with the latch count; no old pattern is restored on the way.</summary>
    private void Latch(byte[]? image, Func<NativeSession, uint> command, CancellationToken cancellation)
    {
        (_wanted, _receipt) = (null, null);
        _receipt = Run(session => new Receipt(session, command(session), link.Connections), cancellation);
        _wanted = image;
    }

    /// <summary>Runs an operation from its start again, in a new session, whenever the board loses the old one.</summary>
    private T Run<T>(Func<NativeSession, T> operation, CancellationToken cancellation) =>
        link.Exchange(_ => operation(_session is { IsOpen: true } ? _session : Reopen(cancellation)), cancellation);

    private NativeSession Reopen(CancellationToken cancellation)
    {
        var known = Board;
        logger.LogWarning("The board on {Port} has rebooted; restoring its state", link.Name);
        var session = NativeSession.Open(_wire, cancellation);
        if (session.Board != known)
        {
            throw new DeviceFaultException(
                $"Another board now answers on {link.Name}: '{session.Board.Serial}' with {session.Board.Firmware}, in place of '{known.Serial}' with {known.Firmware}.",
                "Put the first one back, and name its port by its entry in /dev/serial/by-id.");
        }

        if (_watchdogMs > 0)
        {
            session.Call(NativeCommand.Watchdog, [_watchdogMs], cancellation);
        }

        if (_wanted is not null)
        {
            session.Transfer(NativeCommand.Latch, _wanted, cancellation);
        }

        return _session = session;
    }

    private sealed record Receipt(NativeSession Session, uint Latches, int Connection);
}

using System.Globalization;
using Microsoft.Extensions.Logging;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>The 16×16, 1-bit board of Heinrichs, Sezgin and Kronberger, over its ASCII protocol.</summary>
/// <param name="link">The port, which the driver opens and disposes.</param>
/// <param name="verify">Whether to read each pattern back; nothing else finds a flipped digit.</param>
/// <param name="logger">Hears of lost patterns.</param>
internal sealed class OpenSourceRisSurface(Link link, bool verify, ILogger logger) : ISurface, IReadBack, ISupply
{
    public const string DriverName = "open-source-ris";
    private const int MostSerialQuestions = 3;
    private readonly OpenSourceRisDialogue _dialogue = new(link);
    private string _serial = "";
    private int _identifiedConnection;
    private string? _applied, _replaced;
    private (int Connections, int Disturbances)? _whenApplied;
    private int _explainedSilences;
    private bool _supplyIsOdd;

    public static SurfaceInfo Nominal { get; } = new(16, 16, StateTable.Uniform(1)) { Driver = DriverName };

    /// <summary>Whether other boards of the same surface could take this one's port.</summary>
    public bool IsTile { get; init; }

    public int Retries => link.Retries;

    private (int Connections, int Disturbances) History => (link.Connections, _dialogue.Disturbances);

    // No !Reset here: it would tell the firmware version, but wipe the pattern that the board holds.
    public SurfaceInfo Open(CancellationToken cancellation)
    {
        link.Open();
        var (asked, serial) = (0, (string?)null);
        _serial = link.Exchange(
            _ =>
            {
                _dialogue.Synchronise(cancellation);

                // Firmware 1.0 answers everything but this question.
                return serial is null && asked++ >= Math.Clamp(link.Options.Retries, 1, MostSerialQuestions)
                    ? ""
                    : Agreed(BoardLineKind.Serial, ref serial, cancellation);
            },
            cancellation);
        _identifiedConnection = link.Connections;
        if (_serial.Length == 0)
        {
            logger.LogWarning("The board on {Port} does not tell its serial number, as firmware 1.0 does not", link.Name);
        }

        return Nominal with { Serial = _serial, Firmware = _dialogue.Firmware ?? "" };
    }

    public void Apply(SurfacePattern pattern, CancellationToken cancellation)
    {
        Nominal.Check(pattern);
        Latch(HexStates.Format(pattern.States), cancellation);
    }

    /// <summary>
    /// Always asks the board something: one that is rebooting has lost its pattern long before its banner comes.
    /// </summary>
    public bool Confirm(CancellationToken cancellation)
    {
        if (_applied is null || Exchange(_ => Holds(cancellation), cancellation))
        {
            return true;
        }

        logger.LogInformation("The pattern on {Port} is in doubt; setting it again", link.Name);
        Latch(_applied, cancellation);
        return false;
    }

    public SurfacePattern ReadPattern(CancellationToken cancellation)
    {
        string? expected = _applied;
        string digits = Exchange(_ => Agreed(BoardLineKind.Pattern, ref expected, cancellation), cancellation);
        _whenApplied = digits == _applied ? _whenApplied : null;
        return new SurfacePattern(HexStates.Parse(digits, Nominal.Elements)!);
    }

    /// <summary>The voltage at the board's power connector.</summary>
    public double ReadSupplyVolts(CancellationToken cancellation) =>
        double.Parse(
            Exchange(_ => _dialogue.Ask(BoardLineKind.Supply, cancellation), cancellation), CultureInfo.InvariantCulture);

    /// <summary>
    /// Every element in state 0, as at power-on. It gives up sooner than other commands, since the user is waiting to
    /// leave.
    /// </summary>
    public void MakeSafe()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2) + (4 * link.Options.Timeout));
        try
        {
            Apply(SurfacePattern.Filled(Nominal.Elements, 0), patience.Token);
        }
        catch (OperationCanceledException error)
        {
            throw new DeviceFaultException(
                $"The board on {link.Name} did not take the safe pattern.",
                "Switch it off and on, which clears it.",
                error);
        }
    }

    public void Dispose() => link.Dispose();

    private void Latch(string digits, CancellationToken cancellation)
    {
        (_replaced, _applied, _whenApplied) = (_applied, digits, null);
        bool acknowledged = false;
        _whenApplied = Exchange(
            _ =>
            {
                // When only the reading back went unanswered, only that is repeated.
                if (!acknowledged)
                {
                    _dialogue.Set(digits, cancellation);
                    (acknowledged, _explainedSilences) = (true, _dialogue.Silences);
                }

                acknowledged = !verify || _dialogue.Ask(BoardLineKind.Pattern, cancellation) == digits;
                return acknowledged
                    ? History
                    : throw new BadAnswerException("the pattern that it reads back is not the one sent");
            },
            cancellation);
    }

    private bool Holds(CancellationToken cancellation)
    {
        if (!_supplyIsOdd && _dialogue.OddSupply is { } odd)
        {
            logger.LogWarning(
                "The board on {Port} answers ?Vext in an unexpected form, '{Answer}'; asking ?Pattern instead",
                link.Name,
                odd);
            _supplyIsOdd = true;
        }

        // A reboot clears the pattern, and a lost answer does not.
        bool readBack = verify || _supplyIsOdd || _explainedSilences != _dialogue.Silences;
        string answer = _dialogue.Ask(readBack ? BoardLineKind.Pattern : BoardLineKind.Supply, cancellation);
        _explainedSilences = _dialogue.Silences;
        return History == _whenApplied && (!readBack || answer == _applied);
    }

    // With no checksum, an answer counts only when it repeats the one before, or what was expected.
    private string Agreed(BoardLineKind kind, ref string? last, CancellationToken cancellation)
    {
        for (int question = 0; question < 2; question++)
        {
            (string? before, last) = (last, _dialogue.Ask(kind, cancellation));
            if (last == before)
            {
                return last;
            }
        }

        throw new BadAnswerException("it gives different answers to one question");
    }

    private T Exchange<T>(Func<int, T> attempt, CancellationToken cancellation) => link.Exchange(
        number =>
        {
            // USB ports are numbered as they come, so another board may have taken this one's name.
            if (link.Connections != _identifiedConnection && Stranger(cancellation) is { } doubt)
            {
                throw new DeviceFaultException(
                    $"After reconnecting, {link.Name} {doubt}.",
                    "Name each board by its path in /dev/serial/by-id or /dev/serial/by-path, which stays the same.");
            }

            _identifiedConnection = link.Connections;
            return attempt(number);
        },
        cancellation);

    // Why the board on a new connection may not be ours; null when it is.
    private string? Stranger(CancellationToken cancellation)
    {
        string? serial = _serial, held = _applied;
        if (_serial.Length > 0 && Agreed(BoardLineKind.Serial, ref serial, cancellation) != _serial)
        {
            return $"is the board with serial number {serial}, not {_serial}";
        }

        // Stock firmware gives every board serial number 0.
        if (_serial is not ("" or "0") || Ports.IsStable(link.Name))
        {
            return null;
        }

        if (IsTile)
        {
            return "may be another tile, since the boards have no serial numbers of their own (0 is none)";
        }

        Agreed(BoardLineKind.Pattern, ref held, cancellation);
        if (_applied is not null && _replaced is not null && held != _applied && held != _replaced
            && held.AsSpan().ContainsAnyExcept('0'))
        {
            return "holds a pattern that it was not sent, and so is another board";
        }

        logger.LogWarning("The board on {Port} has no serial number of its own; taking it for the same one", link.Name);
        return null;
    }
}

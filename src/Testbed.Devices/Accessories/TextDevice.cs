using System.Globalization;
using Microsoft.Extensions.Logging;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>A device that a text profile drives: commands, their acknowledgements, and queries.</summary>
/// <param name="link">The port, which it opens and disposes.</param>
/// <param name="profile">How the device takes commands.</param>
/// <param name="source">The profile's file, for messages.</param>
internal sealed class TextDevice(Link link, TextProfile profile, string source) : IDisposable
{
    private const int MostCommands = 256;
    private readonly LineReader _lines = new(link);
    private bool _owed;

    public Link Link => link;

    /// <summary>A link, not yet open, to the generator or turntable at an address.</summary>
    public static Link Connect(string section, string address, TextProfile profile, double timeoutMs, ILogger logger)
    {
        string port = InstrumentAddress.IsVisa(address) ? InstrumentAddress.ToPort(address) : address;
        bool isSerial = Ports.Address(port) is null;
        var options = new LinkOptions
        {
            Baud = isSerial ? profile.Baud : null,
            Timeout = TimeSpan.FromMilliseconds(timeoutMs),
            Retries = 3,
            BootTime = isSerial ? TimeSpan.FromMilliseconds(LinkOptions.UsualBootMs) : default,
            Cure = $"Check {section}.address, and 'baud' and 'lineEnd' in {section}.profile; "
                + $"raise {section}.timeoutMs for a slow device.",
        };
        return Link.To(port, options, logger);
    }

    /// <summary>The bytes of commands, with their names filled in. Throws for a name that is not known.</summary>
    public static byte[][] Lines(
        TextProfile profile, IReadOnlyList<string> commands, string where, params (string Name, string Value)[] values)
    {
        if (commands.Count > MostCommands)
        {
            throw new BadInputException($"{where} lists {commands.Count} commands.", $"The limit is {MostCommands}.");
        }

        try
        {
            string Filled(string command) => values.Aggregate(
                command, (text, value) => text.Replace(value.Name, value.Value, StringComparison.OrdinalIgnoreCase));
            return [.. commands.Select(command => CommandTemplate.Bytes(Filled(command) + profile.LineEnd, where))];
        }
        catch (BadInputException error)
        {
            string names = string.Concat(values.Select(value => $"{value.Name}, "));
            throw new BadInputException(
                error.Cause, $"Write ASCII text, with {names}and raw bytes such as {{0x7E}}.", error);
        }
    }

    public static string Number(double value, int decimals) =>
        (Math.Round(value, decimals) + 0.0).ToString($"0.{new string('#', decimals)}", CultureInfo.InvariantCulture);

    /// <summary>
    /// Sends each command, and waits for its acknowledgement if the device gives one. Call it within an exchange.
    /// </summary>
    public void Send(IEnumerable<byte[]> commands, CancellationToken cancellation, TimeSpan busy = default)
    {
        foreach (byte[] command in commands)
        {
            if (profile.Expect is { } expect)
            {
                Ask(
                    command,
                    "expect",
                    line => line.StartsWith(expect, StringComparison.Ordinal) ? true : (bool?)null,
                    cancellation,
                    busy);
            }
            else
            {
                link.Write(command);
            }
        }
    }

    /// <summary>Empties the error queue, and throws if it held anything.</summary>
    public void RequireNoError(string after, CancellationToken cancellation)
    {
        if (Errors(cancellation) is [var first, ..])
        {
            throw new DeviceFaultException(
                $"The device at {link.Name} reports {ByteText.Quote(first)} after '{after}'.",
                $"Check those commands in {source}, and the values that they carry.");
        }
    }

    /// <summary>Empties the error queue.</summary>
    public List<string> Errors(CancellationToken cancellation)
    {
        const int MostErrors = 32;
        List<string> errors = [];
        while (profile.NextError is { } query && errors.Count < MostErrors)
        {
            var (code, entry) = Ask(
                Lines(profile, [query], $"{source}: 'nextError'")[0],
                "nextError",
                line =>
                    int.TryParse(line.Split(',')[0], CultureInfo.InvariantCulture, out int number)
                        ? (number, line)
                        : ((int, string)?)null,
                cancellation);
            if (code == 0)
            {
                break;
            }

            errors.Add(entry);
        }

        return errors;
    }

    /// <summary>What <paramref name="read"/> makes of the first line that it understands.</summary>
    public T Ask<T>(
        byte[] query, string key, Func<string, T?> read, CancellationToken cancellation, TimeSpan busy = default)
            where T : struct
    {
        _lines.Discard(_owed ? Deadline.After(link.Options.Timeout / 10) : default, midLine: false, cancellation);
        _owed = true;
        link.Write(query);
        var deadline = Deadline.After(busy + link.AnswerDeadline(query.Length).Remaining);
        string? last = null;
        while ((last is null || !deadline.HasPassed) && _lines.Next(deadline, cancellation) is { } line)
        {
            if (read(last = line) is { } value)
            {
                _owed = false;
                return value;
            }
        }

        throw last is null
            ? new BadAnswerException($"no answer to {ByteText.Quote(query)}")
            : new BadAnswerException(
                $"it answered {ByteText.Quote(query)} with {ByteText.Quote(last)}", $"Check '{key}' in {source}.");
    }

    public void Dispose() => link.Dispose();
}

using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>IEEE 488.2 messages over a link: lines, definite-length blocks and the error queue.</summary>
internal sealed class ScpiSession(Link link)
{
    // 100,001 complex points as text take about 4 MB.
    private const int MostAnswerBytes = 32 << 20, MostErrors = 32;
    private static readonly TimeSpan ErrorQueueWait = TimeSpan.FromSeconds(1);
    private readonly byte[] _buffer = new byte[1 << 16];
    private int _start, _end;

    public string ErrorQuery { get; set; } = "SYST:ERR?";

    private bool HasOnlyStatus => ErrorQuery.Equals("*ESR?", StringComparison.OrdinalIgnoreCase);

    /// <summary>Forgets what an earlier connection left unread.</summary>
    public void Clear() => _start = _end = 0;

    public void Send(string command) => link.Write(Encoding.ASCII.GetBytes(command + "\n"));

    /// <summary>Sends a command that must leave the error queue empty.</summary>
    public void Execute(string command, CancellationToken cancellation)
    {
        Send(command);
        RequireNoError(command, cancellation);
    }

    public string Query(string query, CancellationToken cancellation) => Encoding.Latin1.GetString(Ask(query, cancellation).Bytes).Trim();

    /// <summary>Waits until the sweep or setting that was started has finished.</summary>
    public void AwaitCompletion(CancellationToken cancellation)
    {
        if (Query("*OPC?", cancellation) is not ("1" or "+1") and var answer)
        {
            throw new BadAnswerException($"*OPC? was answered with '{Printable(answer)}'");
        }
    }

    /// <summary>Asks until the answer is TRUE or 1.</summary>
    public void AwaitTruth(string query, CancellationToken cancellation)
    {
        var deadline = link.AnswerDeadline();
        for (string answer; (answer = Query(query, cancellation).ToUpperInvariant()) is not ("TRUE" or "1" or "+1"); Thread.Sleep(1))
        {
            if (answer is not ("FALSE" or "0" or "+0") || deadline.HasPassed)
            {
                throw new BadAnswerException($"`{query}` {(deadline.HasPassed ? "is still" : "was")} answered with '{Printable(answer)}'");
            }
        }
    }

    /// <summary>Forgets old errors. Reading the status register clears it, on instruments that do not know *CLS as well.</summary>
    public void ForgetErrors(CancellationToken cancellation)
    {
        if (HasOnlyStatus)
        {
            Query(ErrorQuery, cancellation);
        }
        else
        {
            Send("*CLS");
        }
    }

    /// <summary>A list of numbers, as text or as a block in <paramref name="format"/>.</summary>
    public double[] QueryNumbers(string query, TraceFormat format, bool bigEndian, CancellationToken cancellation)
    {
        var (bytes, isBlock) = Ask(query, cancellation);
        if (!isBlock || format == TraceFormat.Ascii)
        {
            return Array.ConvertAll(Encoding.Latin1.GetString(bytes).Trim().TrimEnd(',').Split(','), text =>
                double.TryParse(text.Trim('[', ']', ' '), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                    ? value
                    : throw new BadAnswerException($"the answer to `{query}` holds '{Printable(text)}' where a number is expected"));
        }

        int size = format == TraceFormat.Real32 ? 4 : 8;
        double[] values = bytes.Length % size == 0 ? new double[bytes.Length / size] : throw new BadAnswerException($"the answer to `{query}` is not made of {size}-byte numbers");
        for (int i = 0; i < values.Length; i++)
        {
            var number = bytes.AsSpan(i * size, size);
            if (bigEndian)
            {
                number.Reverse();
            }

            values[i] = size == 4 ? MemoryMarshal.Read<float>(number) : MemoryMarshal.Read<double>(number);
        }

        return values;
    }

    /// <summary>Empties the error queue, and throws if it held anything.</summary>
    public void RequireNoError(string after, CancellationToken cancellation) => RequireNoError(after, link.Options.Timeout, cancellation);

    /// <summary>An answer short and plain enough to quote.</summary>
    public static string Printable(string text) => string.Concat(text.Take(160).Select(c => c is >= ' ' and <= '~' ? c : '.'));

    private void RequireNoError(string after, TimeSpan wait, CancellationToken cancellation)
    {
        List<string> errors = [];
        while (errors.Count < MostErrors)
        {
            Send(ErrorQuery);
            var answer = Receive(Deadline.After(wait), cancellation) ?? throw NoAnswer(after);
            string entry = Encoding.Latin1.GetString(answer.Bytes).Trim();
            entry = HasOnlyStatus && byte.TryParse(entry, CultureInfo.InvariantCulture, out byte status) ? AsEntry(status) : entry;
            if (entry.Split(',', 2) is not [var number, _] || !int.TryParse(number, NumberStyles.Integer, CultureInfo.InvariantCulture, out int code))
            {
                throw new BadAnswerException($"the answer to `{after}` came late, or {ErrorQuery} was answered with '{Printable(entry)}'");
            }

            if (code == 0)
            {
                break;
            }

            errors.Add(Printable(entry));
        }

        if (errors.Count > 0)
        {
            string cure = errors[0] switch
            {
                ['-', '1', _, _, ',', ..] => "It does not know that command: check radio.scpi.instrument and radio.scpi.profile, or edit a copy of the profile and name it in radio.scpi.profilePath.",
                ['-', '2', '2', _, ',', ..] => "It cannot take that value: check the frequencies, points, bandwidth, power and parameters under radio.scpi.",
                _ => "Look the error up in its manual, and mend the cause.",
            };
            throw new DeviceFaultException($"The instrument at {link.Name} reports an error after `{after}`: {string.Join("; ", errors.Distinct().Take(4))}.", cure);
        }
    }

    // The error bits of IEEE 488.2's status register, as SCPI numbers their classes.
    private static string AsEntry(byte status) =>
        (status & 32) != 0 ? "-100,\"Command error\""
        : (status & 16) != 0 ? "-220,\"Execution error\""
        : (status & 12) != 0 ? "-300,\"Device or query error\""
        : "0,\"No error\"";

    private (byte[] Bytes, bool IsBlock) Ask(string query, CancellationToken cancellation)
    {
        Send(query);
        if (Receive(link.AnswerDeadline(), cancellation) is { } answer)
        {
            return answer;
        }

        // An instrument does not answer a query that it refuses; it only notes why.
        RequireNoError(query, link.Options.Timeout < ErrorQueueWait ? link.Options.Timeout : ErrorQueueWait, cancellation);
        throw NoAnswer(query);
    }

    private BadAnswerException NoAnswer(string command) => new(FormattableString.Invariant($"no whole answer came within {link.Options.Timeout.TotalSeconds:0.###} s of `{command}`"));

    /// <summary>One answer, or null at the deadline.</summary>
    private (byte[] Bytes, bool IsBlock)? Receive(Deadline deadline, CancellationToken cancellation)
    {
        List<byte> bytes = [];
        if (!Take(1))
        {
            return null;
        }

        bool isBlock = bytes[0] == '#';
        if (isBlock)
        {
            // #, a digit n, n digits of length, and then bytes that may well include line ends.
            if (TakeNumber(1) is not { } digits || TakeNumber(digits) is not { } length || !Take(length))
            {
                return null;
            }
        }

        byte[]? block = isBlock ? [.. bytes] : null;
        for (bool ended = !isBlock && bytes[0] == '\n'; !ended; ended = bytes[^1] == '\n')
        {
            if (!Take(1))
            {
                return null;
            }
        }

        return (block ?? [.. bytes], isBlock);

        int? TakeNumber(int digits)
        {
            bytes.Clear();
            int? number = !Take(digits) ? null
                : int.TryParse(CollectionsMarshal.AsSpan(bytes), NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value
                : throw new BadAnswerException("a binary block does not state its length");
            bytes.Clear();
            return number;
        }

        bool Take(int count)
        {
            if (count > MostAnswerBytes - bytes.Count)
            {
                throw new BadAnswerException($"an answer is longer than the limit of {MostAnswerBytes >> 20} MiB");
            }

            for (int target = bytes.Count + count; bytes.Count < target;)
            {
                if (_start == _end)
                {
                    (_start, _end) = (0, link.Read(_buffer, deadline, cancellation));
                    if (_end == 0)
                    {
                        return false;
                    }
                }

                int part = Math.Min(target - bytes.Count, _end - _start);
                bytes.AddRange(_buffer.AsSpan(_start, part));
                _start += part;
            }

            return true;
        }
    }
}

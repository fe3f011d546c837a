using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>
/// The line protocol with a user's program: each request gets one line that opens with ok, retry or error.
/// A program that fails is not started again, since we cannot know what it left its device in.
/// </summary>
internal sealed class ProcessSession : IDisposable
{
    public const string DriverName = "process";
    private const int Version = 1, MostHelloBytes = 4 << 20;
    private readonly Link _link;
    private readonly LineReader _lines;
    private readonly ProcessSettings _settings;
    private readonly ILogger _logger;
    private readonly string _role;
    private ChildTransport? _child;
    private DeviceFaultException? _fault;
    private int _owed;

    /// <param name="role">surface or radio, which is also the section of its settings.</param>
    /// <param name="command">The program to start, or null.</param>
    /// <param name="address">Where a running one listens, or null.</param>
    /// <param name="settings">The time-outs.</param>
    /// <param name="logger">Hears the program's remarks.</param>
    public ProcessSession(string role, JsonNode? command, string? address, ProcessSettings settings, ILogger logger)
    {
        (_role, _settings, _logger) = (role, settings, logger);
        string[]? words = Check(role, command, address);
        string name = words is null ? address! : string.Join(' ', words);
        var options = new LinkOptions { Baud = null, Timeout = TimeSpan.FromMilliseconds(settings.TimeoutMs) };
        ITransport Connect() => words is null ? Ports.Open(name) : _child = new ChildTransport(words, $"{role}.command");
        _link = new Link(name, Connect, options, logger)
        {
            Identity = $"{role} {(words is null ? Ports.Identity(name) : $"{Environment.CurrentDirectory} {name}")}",
        };
        _lines = new LineReader(_link) { MostBytes = MostHelloBytes };
    }

    public string Name => _link.Name;

    public bool HasFailed => _fault is not null;

    /// <summary>The longest answer that is read.</summary>
    public int MostBytes { set => _lines.MostBytes = value; }

    /// <summary>The words of the command, or null for an address; exactly one of the two must be given.</summary>
    private static string[]? Check(string role, JsonNode? command, string? address)
    {
        string addressKey = role == "surface" ? "surface.port" : "radio.process.address";
        const string Cure =
            "Give the program to start, in appsettings.json or with --set; or else the address of one that runs.";
        return (command, address) switch
        {
            (null, null) =>
                throw new BadInputException($"The process driver has neither {role}.command nor {addressKey}.", Cure),
            (null, _) => null,
            (_, null) => CommandWords.Of(command, $"{role}.command"),
            _ => throw new BadInputException($"The process driver has both {role}.command and {addressKey}.", Cure),
        };
    }

    /// <summary>Starts the program, and reads what it says it is.</summary>
    public T Open<T>(Func<HelloAnswer, T> read, CancellationToken cancellation)
    {
        _link.Open();
        return Ask($"hello {Version} {_role}", text => read(new HelloAnswer(text)), cancellation, starting: true);
    }

    /// <param name="request">One line, without its end.</param>
    /// <param name="read">Reads what follows ok, or throws <see cref="BadAnswerException"/> with a clause.</param>
    /// <param name="cancellation">Ends the wait; the answer is then passed over when it comes.</param>
    /// <param name="starting">Whether the program may still be starting.</param>
    public T Ask<T>(string request, Func<string, T> read, CancellationToken cancellation, bool starting = false)
    {
        if (_fault is not null)
        {
            throw _fault;
        }

        cancellation.ThrowIfCancellationRequested();
        var (key, waitMs) = starting ? ("startMs", _settings.StartMs) : ("timeoutMs", _settings.TimeoutMs);
        string? line = null;
        try
        {
            if (_owed == 0 && !starting && (line = NextLine(default, cancellation)) is not null)
            {
                throw new BadAnswerException("nothing had asked for it");
            }

            _owed++;
            _link.Write(Encoding.ASCII.GetBytes(request + "\n"));
            for (; _owed > 0; _owed--)
            {
                line = NextLine(Deadline.After(TimeSpan.FromMilliseconds(waitMs)), cancellation) ?? throw Fail(
                    $"gave no answer to {ByteText.Quote(request)} within {waitMs:0} ms"
                    + (_lines.Unfinished is { Length: > 0 } part ? $", only {ByteText.Quote(part)}" : ""),
                    $"End each answer with a line feed, and flush the output; raise {_role}.process.{key} for a slow device.");
            }

            return read(Accepted(line!, request));
        }
        catch (BadAnswerException error)
        {
            string printed = line is null ? "too much" : ByteText.Quote(line);
            throw Fail(
                $"printed {printed} at the request {ByteText.Quote(request)}, but {error.Message}",
                "Print one answer to each request, and all else to standard error or after a #.");
        }
        catch (IOException error)
        {
            throw Fail(
                $"stopped at the request {ByteText.Quote(request)}: {error.Message.TrimEnd('.')}",
                $"Mend the program, or check {_role}.command.");
        }
    }

    public void Tell(string request, CancellationToken cancellation) => Ask(request, text => text, cancellation);

    public void Dispose() => _link.Dispose();

    private string Accepted(string line, string request)
    {
        string[] parts = line.Split([' ', '\t'], 2, StringSplitOptions.TrimEntries);
        string rest = parts is [_, var text] ? text : "";
        string Reason() => string.Concat(rest.Take(500).Where(c => !char.IsControl(c))).TrimEnd('.');
        string Refusal() => $"The {_role}'s program `{Name}` refused {ByteText.Quote(request)}: {Reason()}.";
        return parts[0].TrimEnd(':').ToLowerInvariant() switch
        {
            "ok" => rest,
            "retry" => throw new BlockLostException(Refusal(), "Mend what it names."),
            "error" => throw new DeviceFaultException(Refusal(), $"Mend what it names.{Shown(_child?.Errors)}"),
            _ => throw new BadAnswerException("an answer opens with ok, retry or error"),
        };
    }

    private static string Shown(string? errors) => errors is { Length: > 0 } ? $" Its standard error ends:\n{errors}" : "";

    private string? NextLine(Deadline deadline, CancellationToken cancellation)
    {
        const int MostOverdueRemarks = 10_000;
        for (int overdue = 0; overdue < MostOverdueRemarks; overdue += deadline.HasPassed ? 1 : 0)
        {
            string? line = _lines.Next(deadline, cancellation);
            if (line is not ['#', ..])
            {
                return line;
            }

            _logger.LogDebug("{Program}: {Remark}", Name, ByteText.Quote(line));
        }

        return null;
    }

    private DeviceFaultException Fail(string what, string cure)
    {
        string ending = _child?.Abort() is { } exitCode ? $" It ended with exit code {exitCode}." : "";
        return _fault = new DeviceFaultException(
            $"The {_role}'s program `{Name}` {what}.{ending}", cure + Shown(_child?.Errors));
    }
}

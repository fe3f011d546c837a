using Microsoft.Extensions.Logging;
using Polly;
using Polly.Retry;
using Polly.Timeout;
using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>
/// A driver's connection to its device, with time-outs, bounded retries and reconnection. One thread at a time.
/// </summary>
/// <param name="name">The port, for messages.</param>
/// <param name="connect">Opens the transport, or throws <see cref="DeviceFaultException"/>.</param>
/// <param name="options">The time-outs and the number of retries.</param>
/// <param name="logger">Hears of each retry and reconnection.</param>
internal sealed class Link(string name, Func<ITransport> connect, LinkOptions options, ILogger logger) : IDisposable
{
    private static readonly TimeSpan CancellationCheck =
        TimeSpan.FromMilliseconds(100), ReconnectPause = TimeSpan.FromMilliseconds(20);
    private ITransport? _transport;
    private DeviceLock? _owned;
    private ResiliencePipeline? _retry;
    private FirstContact _contact = new();

    public string Name => name;

    public LinkOptions Options => options;

    /// <summary>
    /// How often the port has been opened. When it changes, the device may have lost its state, or be another.
    /// </summary>
    public int Connections { get; private set; }

    /// <summary>Attempts beyond the first, over all exchanges.</summary>
    public int Retries { get; private set; }

    /// <summary>
    /// The device that this link owns across processes from <see cref="Open"/> on; null for one that no other can
    /// reach.
    /// </summary>
    public string? Identity { get; init; }

    /// <inheritdoc cref="ITransport.AtMessageEnd"/>
    public bool AtMessageEnd => Transport.AtMessageEnd;

    private ITransport Transport => _transport ?? throw new IOException("The port is closed");

    /// <summary>A link to a port that the user named.</summary>
    public static Link To(string port, LinkOptions options, ILogger logger, bool portable = false) =>
        new(port, () => Ports.Open(port, options.Baud ?? Ports.DefaultBaud, portable, options.Timeout), options, logger)
        {
            Identity = Ports.Identity(port),
        };

    /// <summary>Connects; a missing or busy port fails at once.</summary>
    public void Open()
    {
        _owned ??= Identity is null ? null : DeviceLock.Take(Identity, name);
        Drop();
        _transport = connect();
        _contact = new();
        Connections++;
    }

    /// <summary>When an answer is overdue, if command and answer together have that many bytes.</summary>
    public Deadline AnswerDeadline(int bytes = 0) => Deadline.After(options.Timeout + Ports.WireTime(bytes, options.Baud));

    /// <summary>Throws <see cref="IOException"/> when the port is lost.</summary>
    public void Write(ReadOnlySpan<byte> bytes) => Transport.Write(bytes);

    /// <summary>At least one byte, or 0 at the deadline; a default deadline takes only what has already come.</summary>
    public int Read(Span<byte> buffer, Deadline deadline, CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            var left = deadline.Remaining;
            int count = Transport.Read(buffer, left < CancellationCheck ? left : CancellationCheck);
            _contact.Hear(buffer[..count]);
            if (count > 0 || left <= CancellationCheck)
            {
                return count;
            }
        }
    }

    /// <summary>
    /// Runs <paramref name="attempt"/>, which gets its number from 0, until it returns: again after a <see cref="BadAnswerException"/>,
    /// and on a new connection after an <see cref="IOException"/>. Throws <see cref="DeviceFaultException"/> when the retries are spent.
    /// </summary>
    public T Exchange<T>(Func<int, T> attempt, CancellationToken cancellation)
    {
        try
        {
            return Try(attempt, 0, cancellation);
        }
        catch (Exception first) when (IsTransient(first))
        {
            // Polly comes in only now, so that a healthy link pays nothing for it.
            return Retry(attempt, first, cancellation);
        }
    }

    /// <inheritdoc cref="Exchange{T}"/>
    public void Exchange(Action<int> attempt, CancellationToken cancellation) => Exchange(
        number =>
        {
            attempt(number);
            return true;
        },
        cancellation);

    public void Dispose()
    {
        Drop();
        _owned?.Dispose();
        _owned = null;
    }

    private static bool IsTransient(Exception? error) => error is BadAnswerException or IOException;

    private T Try<T>(Func<int, T> attempt, int number, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (_transport is null)
        {
            Reconnect(cancellation);
        }

        try
        {
            if (number > 0 && _contact.FailsLikeBootloader())
            {
                AwaitBoot(cancellation);
            }

            var result = attempt(number);
            _contact.Succeed();
            return result;
        }
        catch (IOException)
        {
            Drop();
            throw;
        }
    }

    // Each byte that we send keeps a bootloader waiting for more. A board that speaks up has left it.
    private void AwaitBoot(CancellationToken cancellation)
    {
        var booted = Deadline.After(options.BootTime);
        Span<byte> ignored = stackalloc byte[256];
        if (!booted.HasPassed)
        {
            logger.LogInformation(
                "{Port} is silent; waiting {Seconds:0.#} s for a bootloader to end", name, options.BootTime.TotalSeconds);
        }

        while (!booted.HasPassed && !_contact.IsAlive)
        {
            Read(ignored, booted, cancellation);
        }
    }

    private T Retry<T>(Func<int, T> attempt, Exception failure, CancellationToken cancellation)
    {
        int attempts = 0;
        _retry ??= options.Retries == 0 ? ResiliencePipeline.Empty : new ResiliencePipelineBuilder()
            .AddRetry(
                new RetryStrategyOptions { MaxRetryAttempts = options.Retries, Delay = TimeSpan.Zero, ShouldHandle = a => new(IsTransient(a.Outcome.Exception)) })
            .Build();
        try
        {
            return _retry.Execute(_ => attempts++ == 0 ? throw failure : Again(), cancellation);
        }
        catch (Exception last) when (IsTransient(last))
        {
            cancellation.ThrowIfCancellationRequested();
            string count = attempts == 1 ? "its one attempt" : $"{attempts} attempts";
            string cure = _contact.IsTelnet ? FirstContact.TelnetCure : (last as BadAnswerException)?.Cure ?? options.Cure;
            throw new DeviceFaultException(
                $"The device on {name} did not answer as it should in {count}: {last.Message.TrimEnd('.')}.", cure, last);
        }

        T Again()
        {
            Retries++;
            logger.LogDebug("Attempt {Attempt} on {Port}, after: {Failure}", attempts, name, failure.Message);
            return Try(attempt, attempts - 1, cancellation);
        }
    }

    private void Reconnect(CancellationToken cancellation)
    {
        logger.LogWarning("The connection to {Port} is lost; reconnecting", name);
        var pipeline = new ResiliencePipelineBuilder()
            .AddTimeout(TimeSpan.FromTicks(Math.Max(options.ReconnectTime.Ticks, ReconnectPause.Ticks)))
            .AddRetry(
                new RetryStrategyOptions { MaxRetryAttempts = int.MaxValue, Delay = TimeSpan.Zero, ShouldHandle = a => new(a.Outcome.Exception is DeviceFaultException) })
            .Build();
        DeviceFaultException? last = null;
        try
        {
            pipeline.Execute(OpenOrPause, cancellation);
        }
        catch (Exception error) when (error is TimeoutRejectedException or DeviceFaultException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new DeviceFaultException(
                $"The connection to {name} was lost, and did not come back within {options.ReconnectTime.TotalSeconds:0.###} s. {last?.Cause}".TrimEnd(),
                "Check the cable and the power. A USB port can come back under another number; its name in /dev/serial/by-id stays the same.",
                last);
        }

        // The pause is taken here, since Polly's own delay waits on the thread pool.
        void OpenOrPause(CancellationToken token)
        {
            try
            {
                Open();
            }
            catch (DeviceFaultException error)
            {
                last = error;
                token.WaitHandle.WaitOne(ReconnectPause);
                throw;
            }
        }
    }

    private void Drop()
    {
        _transport?.Dispose();
        _transport = null;
    }
}

using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Testbed.Procedures;

/// <summary>What the holder of a lease must know of the bench.</summary>
internal sealed record LeaseTerms
{
    public int Rows { get; init; }

    public int Columns { get; init; }

    /// <summary>How many states an element has.</summary>
    public int StateCount { get; init; }

    /// <summary>Whether an element takes the state -1.</summary>
    public bool CanSwitchOff { get; init; }

    /// <summary>The frequencies of a response, in hertz; null for a meter.</summary>
    public IReadOnlyList<double>? Frequency { get; init; }

    /// <summary>dB of the channel's gain, or a meter's dBm.</summary>
    public string PowerUnit { get; init; } = "dB";

    /// <summary>The most patterns of one request.</summary>
    public int MostPatterns { get; init; }

    /// <summary>The silence after which the bench is taken away.</summary>
    public double IdleSeconds { get; init; }
}

/// <summary>Patterns to read, with references among them or as they come.</summary>
internal sealed record LeaseOrder(IReadOnlyList<SurfacePattern> Patterns, bool WithReferences)
{
    /// <summary>Whether the client waited before it, so that the channel may have drifted since the last reference.</summary>
    public bool AfterPause { get; init; }
}

/// <summary>The readings of an order, with all that the bench has noticed so far.</summary>
internal sealed record LeaseAnswer(IReadOnlyList<Measured> Readings, IReadOnlyList<string> Warnings, IReadOnlyList<string> Doubts);

/// <summary>The lease is over, or has not begun.</summary>
internal sealed class NoLeaseException(string message) : Exception(message);

/// <summary>
/// Lets a client's requests use the devices, one at a time, while the job's own thread waits. Each reads on the thread
/// that brought it, since handing it over and back would take longer than a fast reading.
/// </summary>
internal sealed class LeaseLine(TimeSpan idleLimit, int mostBytes) : IDisposable
{
    // A loop is never this slow, and someone who thinks needs no transmitter.
    private static readonly TimeSpan RestAfter = TimeSpan.FromSeconds(5), Glance = TimeSpan.FromMilliseconds(100);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly ManualResetEventSlim _closed = new(initialState: false, spinCount: 0);
    private readonly TaskCompletionSource _granted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _gate = new();
    private Func<LeaseOrder, LeaseAnswer>? _read;
    private SurfaceInfo? _surface;
    private ExceptionDispatchInfo? _failure;
    private long _lastUse;
    private bool _resting;

    /// <summary>Null until the lease has the bench.</summary>
    public LeaseTerms? Terms { get; private set; }

    /// <summary>Completes when the lease has the bench, or is over.</summary>
    public Task Settled => Task.WhenAny(_granted.Task, _ended.Task);

    /// <summary>Completes when the devices are safe and the job's end is stored.</summary>
    public Task Ended => _ended.Task;

    /// <summary>Why the bench was taken away; null if it was given back.</summary>
    public string? Loss { get; private set; }

    /// <summary>The pattern that is to stay on afterwards.</summary>
    public SurfacePattern? Parting { get; private set; }

    /// <summary>Whether the devices are in use.</summary>
    public bool IsBusy => _turn.CurrentCount == 0;

    /// <summary>An order that is refused leaves the lease as it was; one that fails ends it.</summary>
    public async Task<LeaseAnswer> Read(LeaseOrder order)
    {
        Check(order.Patterns);
        await _turn.WaitAsync();
        try
        {
            return _closed.IsSet ? throw Over() : _read!(order with { AfterPause = Stopwatch.GetElapsedTime(_lastUse) > Glance });
        }
        catch (Exception e) when (e is not NoLeaseException)
        {
            _failure = ExceptionDispatchInfo.Capture(e);
            Close();
            throw Over();
        }
        finally
        {
            (_lastUse, _resting) = (Stopwatch.GetTimestamp(), false);
            _turn.Release();
        }
    }

    /// <summary>Takes no further order. The first call settles how the lease ends.</summary>
    public void Close(string? loss = null, SurfacePattern? parting = null)
    {
        if (parting is not null)
        {
            Check([parting]);
        }

        lock (_gate)
        {
            if (!_closed.IsSet)
            {
                (Loss, Parting) = (loss, parting);
                _closed.Set();
            }
        }
    }

    /// <summary>Lends the rig until the line is closed, and throws what an order failed with.</summary>
    public void Serve(Rig rig, LeaseTerms terms, Func<LeaseOrder, LeaseAnswer> read)
    {
        (_surface, _read, _lastUse) = (rig.Design.Surface, read, Stopwatch.GetTimestamp());
        int fitting = Math.Max(1, mostBytes / sizeof(int) / _surface.Elements);
        Terms = terms with { MostPatterns = Math.Min(terms.MostPatterns, fitting), IdleSeconds = idleLimit.TotalSeconds };
        _granted.SetResult();
        try
        {
            while (!_closed.Wait(Glance, rig.Job.Cancellation))
            {
                MindIdleness(rig.Engine);
            }
        }
        finally
        {
            Close();
            _turn.Wait(CancellationToken.None);
            _turn.Release();
        }

        _failure?.Throw();
    }

    /// <summary>Tells those who wait that the job has ended. Late requests still get their refusal.</summary>
    public void Dispose()
    {
        Close();
        _ended.TrySetResult();
    }

    private void MindIdleness(Engine engine)
    {
        if (!_turn.Wait(0))
        {
            return;
        }

        try
        {
            var quiet = Stopwatch.GetElapsedTime(_lastUse);
            if (quiet >= idleLimit)
            {
                Close(FormattableString.Invariant(
                    $"The client asked for nothing for {idleLimit.TotalSeconds:0.###} s (service.leaseIdleSeconds), and lost the bench."));
            }
            else if (quiet >= RestAfter && !_resting)
            {
                engine.Rest();
                _resting = true;
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    private static NoLeaseException Over() => new("The lease is over.");

    private void Check(IReadOnlyList<SurfacePattern> patterns)
    {
        int most = Terms?.MostPatterns ?? throw new NoLeaseException("The lease does not have the bench yet. Wait for its turn.");
        if (patterns.Count == 0 || patterns.Count > most)
        {
            throw new BadInputException($"The request holds {patterns.Count} patterns.", $"Send 1 to {most} at a time.");
        }

        for (int k = 0; k < patterns.Count; k++)
        {
            try
            {
                _surface!.Check(patterns[k]);
            }
            catch (BadInputException e) when (patterns.Count > 1)
            {
                throw new BadInputException($"Pattern {k + 1}: {e.Cause}", e.Cure, e);
            }
        }
    }
}

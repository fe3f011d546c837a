using System.Collections.Concurrent;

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
internal sealed record LeaseOrder(IReadOnlyList<SurfacePattern> Patterns, bool WithReferences);

/// <summary>The readings of an order, with all that the bench has noticed so far.</summary>
internal sealed record LeaseAnswer(IReadOnlyList<Measured> Readings, IReadOnlyList<string> Warnings, IReadOnlyList<string> Doubts);

/// <summary>The lease is over, or has not begun.</summary>
internal sealed class NoLeaseException(string message) : Exception(message);

/// <summary>Carries orders from any thread to the one that has the devices, and their readings back.</summary>
internal sealed class LeaseLine(TimeSpan idleLimit, int mostBytes) : IDisposable
{
    private readonly BlockingCollection<(LeaseOrder Order, TaskCompletionSource<LeaseAnswer> Answer)> _orders = [];
    private readonly TaskCompletionSource _granted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _gate = new();
    private volatile TaskCompletionSource<LeaseAnswer>? _current;
    private SurfaceInfo? _surface;
    private bool _closed;

    public TimeSpan IdleLimit => idleLimit;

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

    /// <summary>Whether an order is being read, or waits for that.</summary>
    public bool IsBusy => _orders.Count > 0 || _current is { Task.IsCompleted: false };

    public bool IsDrained => _orders.IsCompleted;

    /// <summary>Reads after all earlier orders. One that is refused leaves the lease as it was.</summary>
    public Task<LeaseAnswer> Read(LeaseOrder order)
    {
        var answer = new TaskCompletionSource<LeaseAnswer>(TaskCreationOptions.RunContinuationsAsynchronously);
        Check(order.Patterns);
        lock (_gate)
        {
            _orders.Add(_closed ? throw Over() : (order, answer));
        }

        return answer.Task;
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
            if (!_closed)
            {
                (_closed, Loss, Parting) = (true, loss, parting);
                _orders.CompleteAdding();
            }
        }
    }

    public void Grant(SurfaceInfo surface, LeaseTerms terms)
    {
        int fitting = Math.Max(1, mostBytes / sizeof(int) / surface.Elements);
        _surface = surface;
        Terms = terms with { MostPatterns = Math.Min(terms.MostPatterns, fitting), IdleSeconds = idleLimit.TotalSeconds };
        _granted.SetResult();
    }

    /// <summary>The next order; null when none came in time, or none will.</summary>
    public LeaseOrder? Next(TimeSpan patience, CancellationToken cancellation)
    {
        bool came = _orders.TryTake(out var next, (int)Math.Ceiling(patience.TotalMilliseconds), cancellation);
        _current = next.Answer;
        return came ? next.Order : null;
    }

    public void Answer(LeaseAnswer answer) => _current?.SetResult(answer);

    /// <summary>Fails every order that is still open.</summary>
    public void Dispose()
    {
        if (Ended.IsCompleted)
        {
            return;
        }

        Close();
        _current?.TrySetException(Over());
        _orders.GetConsumingEnumerable().ToList().ForEach(open => open.Answer.SetException(Over()));
        _ended.SetResult();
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

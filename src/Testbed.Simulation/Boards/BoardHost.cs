using System.Diagnostics;

namespace Testbed.Simulation;

/// <summary>Runs an emulated board behind a connector, on a thread of its own, with the wire's pace and faults.</summary>
internal sealed class BoardHost : IBoardHardware, IDisposable
{
    // The longest that the thread takes to notice Dispose, or a timer set from another thread.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(25);

    // On a virtual machine a sleeping thread wakes up to this late, which a wire never does; so a paced one polls before
    // each event and after each answer.
    private static readonly TimeSpan WakeUpTime = TimeSpan.FromMilliseconds(7);
    private readonly Lock _gate = new();
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly PriorityQueue<Action, (TimeSpan Due, long Order)> _events = new();
    private readonly int[] _injected = new int[Enum.GetValues<WireFault>().Length];
    private readonly List<byte> _answer = [];
    private readonly BoardEmulator _board;
    private readonly WireFaults _faults;
    private readonly int? _baud;
    private readonly Thread _thread;
    private TimeSpan _inboundFree, _outboundFree;
    private long _scheduled, _boots;
    private bool _booting, _unplugged, _plugPulled;
    private volatile bool _stopping;

    /// <param name="board">The firmware.</param>
    /// <param name="connector">Its port, which the host disposes.</param>
    /// <param name="faults">What goes wrong; null is nothing.</param>
    /// <param name="baud">The pace of the wire; null is no delay.</param>
    public BoardHost(BoardEmulator board, BoardConnector connector, WireFaults? faults = null, int? baud = null)
    {
        (_board, Connector, _baud) = (board, connector, baud);
        _faults = faults ?? new WireFaults(new WireFaultSettings(), default, new SeededRandom(0));
        board.Hardware = this;
        board.Reset();
        board.Start();

        // The board was powered before any host listened.
        _answer.Clear();
        _thread = new Thread(Serve) { IsBackground = true, Name = "Emulated board" };
        _thread.Start();
    }

    public BoardConnector Connector { get; }

    /// <summary>The time at which the running event was due, so that late wake-ups do not add up.</summary>
    public TimeSpan Now { get; private set; }

    /// <summary>What stopped the board, if its firmware or its port failed.</summary>
    public Exception? Failure { get; private set; }

    private TimeSpan Clock => Stopwatch.GetElapsedTime(_started);

    /// <summary>How many faults of a kind were injected.</summary>
    public int Injected(WireFault fault) => Volatile.Read(ref _injected[(int)fault]);

    /// <summary>Acts on the board from another thread, as a trigger line or a test does.</summary>
    public void Do(Action action)
    {
        lock (_gate)
        {
            RunDue();
            action();
            Transmit(null);
            RunDue();
        }
    }

    /// <summary>A power dip: the board loses its state at once, and is deaf until it has booted.</summary>
    public void Reboot() => Do(() => PowerCycle(default));

    /// <summary>Takes the board's power and port away for a while; the port goes when the board's thread next wakes.</summary>
    public void Unplug() => Do(PullPlug);

    public void Dispose()
    {
        _stopping = true;
        _thread.Join();
        Connector.Dispose();
    }

    void IBoardHardware.Send(ReadOnlySpan<byte> bytes) => _answer.AddRange(bytes);

    void IBoardHardware.Reboot() => PowerCycle(default);

    public void After(TimeSpan delay, Action action)
    {
        long boot = _boots;
        Schedule(Now + delay, () =>
        {
            if (boot == _boots)
            {
                action();
                Transmit(null);
            }
        });
    }

    private void Serve()
    {
        byte[] buffer = new byte[1 << 16];
        try
        {
            while (!_stopping)
            {
                if (Advance(out var wait))
                {
                    Thread.Sleep((int)Math.Ceiling(wait.TotalMilliseconds));
                }
                else if (Connector.Read(buffer, wait) is > 0 and var count)
                {
                    Do(() => Hear(buffer[..count]));
                }
                else
                {
                    // Several tiles poll at once, and must not keep the host from a core.
                    Thread.Yield();
                }
            }
        }
        catch (Exception error)
        {
            // Firmware that crashes falls silent; it must not take the whole program with it.
            Failure = error;
        }
    }

    /// <summary>Runs what is due, and says whether the board is unplugged.</summary>
    private bool Advance(out TimeSpan wait)
    {
        lock (_gate)
        {
            RunDue();
            var next = _events.TryPeek(out _, out var first) ? first.Due - Clock - (_baud is null ? default : WakeUpTime)
                : _baud is not null && Clock - _outboundFree < WakeUpTime ? default
                : LongestWait;
            wait = TimeSpan.FromTicks(Math.Clamp(next.Ticks, 0, LongestWait.Ticks));
            if (_plugPulled)
            {
                _plugPulled = false;
                Connector.Unplug();
            }

            return _unplugged;
        }
    }

    private void RunDue()
    {
        var clock = Clock;
        while (_events.TryPeek(out _, out var next) && next.Due <= clock)
        {
            Now = next.Due;
            _events.Dequeue()();
        }

        Now = clock;
    }

    private void Schedule(TimeSpan due, Action action) => _events.Enqueue(action, (due, _scheduled++));

    // Hosts write a command in one call, so one read counts as one command.
    private void Hear(byte[] command)
    {
        var (fault, afterwards) = _faults.Draw();
        if (fault is { } kind)
        {
            _injected[(int)kind]++;
        }

        if (!afterwards)
        {
            Strike(fault);
        }

        Carry(command, afterwards ? null : fault, ref _inboundFree, bytes =>
        {
            if (!_booting)
            {
                _board.Receive(bytes);
                Transmit(afterwards ? fault : null);
            }

            // Before the answer leaves, so that the host always acts on an acknowledgement that no longer holds.
            Strike(afterwards ? fault : null);
        });
    }

    private void Transmit(WireFault? fault)
    {
        if (_answer.Count > 0)
        {
            Carry([.. _answer], fault, ref _outboundFree, bytes => Connector.Write(_unplugged ? [] : bytes));
            _answer.Clear();
        }
    }

    // A wire keeps its order: what comes after late bytes waits behind them.
    private void Carry(byte[] message, WireFault? fault, ref TimeSpan free, Action<byte[]> deliver)
    {
        foreach (var (pause, bytes) in _faults.Damage(message, fault))
        {
            free = (free > Now ? free : Now) + pause + Ports.WireTime(bytes.Length, _baud);
            Schedule(free, () => deliver(bytes));
        }
    }

    private void Strike(WireFault? fault)
    {
        if (fault == WireFault.Reboot)
        {
            PowerCycle(default);
        }
        else if (fault == WireFault.Unplug)
        {
            PullPlug();
        }
    }

    private void PullPlug()
    {
        _unplugged = _plugPulled = true;
        PowerCycle(TimeSpan.FromMilliseconds(_faults.Settings.UnpluggedMs));
    }

    private void PowerCycle(TimeSpan away)
    {
        _boots++;
        _booting = true;
        _board.Reset();
        After(away, () => _unplugged = false);
        After(away + TimeSpan.FromMilliseconds(_faults.Settings.BootMs), () =>
        {
            _booting = false;
            _board.Start();
        });
    }
}

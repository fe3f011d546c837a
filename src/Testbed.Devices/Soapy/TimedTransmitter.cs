namespace Testbed.Devices;

/// <summary>
/// Hands each burst over with its time. A device drops one that comes late, and the silence would pass for a block whose
/// pattern cancels the signal. So a burst counts only when the device has reported its end, or, where it reports no
/// such thing, when its clock shows that the burst was handed over in good time. The lead grows after each late one.
/// </summary>
internal sealed class TimedTransmitter : ISoapyTransmitter
{
    public const double DefaultLeadMs = 2;
    private const double MostLeadMs = 250, HorizonMs = 100, ReportMs = 250, RehearsalMs = 50;

    // A device needs a moment between bursts; it is taken from the silence with which the second begins.
    private const int Pause = 16;
    private readonly SoapyDevice _device;
    private readonly SoapyChannels _channels;
    private readonly SoapyReceiver _receiver;
    private readonly Pump _pump;
    private readonly long _leastLead;
    private readonly int _stride;
    private readonly Queue<Burst> _waiting = [], _unconfirmed = [];

    // For each channel that reports: the sample at which its last burst ended.
    private readonly Dictionary<nuint, long> _ended = [];
    private readonly bool _reports;
    private string? _trouble;
    private double _lead;
    private long _free;

    public TimedTransmitter(SoapyDevice device, SoapyChannels channels, SoapyReceiver receiver, Pump pump)
    {
        (_device, _channels, _receiver, _pump, _stride) = (device, channels, receiver, pump, 2 * channels.Count);
        _lead = _leastLead = channels.Samples(device.Settings.LeadMs ?? DefaultLeadMs);

        // A silent burst shows whether the device reports the end of one.
        var silence = new Burst(receiver.Now + channels.Samples(RehearsalMs), new float[_stride * 256], channels.Count);
        Write(silence);
        _free = silence.End + channels.Samples(RehearsalMs);
        pump.Await(() => receiver.Samples.End >= _free);
        TakeReports(waitMs: 0);
        (_reports, _trouble) = (_ended.Count > 0, null);
        pump.Repeat("soapy transmit", Step);
    }

    public long Lead => (long)_lead;

    public long NextSent => Math.Max(_free, _receiver.Now + Lead);

    public long Quiet { get; private set; }

    public long Send(float[] samples, long? at)
    {
        if (_unconfirmed.Count == 0)
        {
            // What is still reported belongs to bursts that were given up.
            TakeReports(waitMs: 0);
            _trouble = null;
        }

        long start = at ?? NextSent;
        if (start < _free)
        {
            throw Lost("was ready after its time");
        }

        int silent = samples.AsSpan().IndexOfAnyExcept(0f) is >= 0 and var first ? first / _stride : 0;
        int skipped = (int)Math.Clamp(_free + Pause - start, 0, silent);
        var burst = new Burst(start + skipped, samples.AsMemory(skipped * _stride), _channels.Count);
        _free = burst.End;
        _unconfirmed.Enqueue(burst);
        _pump.Change(() => _waiting.Enqueue(burst));
        return start;
    }

    public void Confirm(long before)
    {
        for (; _unconfirmed.TryPeek(out var burst) && burst.Start < before; _unconfirmed.Dequeue())
        {
            _pump.Await(() => burst.InTime is not null);
            TakeReports(waitMs: 0);
            bool Unreported() => _reports && _ended.Values.Min() < (burst.Start + burst.End) / 2;
            for (var deadline = Deadline.After(TimeSpan.FromMilliseconds(ReportMs)); burst.InTime == true && _trouble is null && Unreported();)
            {
                bool last = deadline.HasPassed;
                TakeReports(waitMs: 10);
                _trouble ??= last && Unreported() ? "was never reported as sent" : null;
            }

            if ((burst.InTime == true ? _trouble : "came too late to the radio") is { } trouble)
            {
                throw Lost(trouble);
            }

            _lead = Math.Max(_leastLead, 0.95 * _lead);
        }
    }

    public void Silence()
    {
        _pump.Change(() =>
        {
            _free = _waiting.TryPeek(out var first) ? first.Start : _free;
            _waiting.Clear();
        });
        _unconfirmed.Clear();
        Quiet = _free;
    }

    private BlockLostException Lost(string trouble)
    {
        _lead = Math.Max(_leastLead, Math.Min(3 * _lead, _channels.Samples(MostLeadMs)));
        return new($"A burst {trouble}.", "Raise radio.soapy.leadMs, lower the sample rate, or take load off the computer.");
    }

    private void TakeReports(int waitMs)
    {
        for (int count = 0; count < 10_000 && _channels.Status(count == 0 ? waitMs : 0) is var (error, channels, endedNs); count++)
        {
            _trouble ??= error switch
            {
                0 => null,
                SoapyApi.TimeError => "came too late to the radio",
                SoapyApi.Underflow => "ran dry in the radio (underflow)",
                _ => "was damaged on its way to the radio",
            };
            if (endedNs is { } time)
            {
                _ended[channels] = _receiver.SampleAt(time);
            }
        }
    }

    // What has been handed over cannot be called back, so bursts far ahead wait here.
    private void Step()
    {
        Burst? burst;
        lock (_pump.Gate)
        {
            long horizon = _receiver.Samples.End + _channels.Samples(HorizonMs) + (2 * (Lead + _receiver.PacketSamples));
            if (!_waiting.TryPeek(out burst) || burst.Start > horizon)
            {
                Monitor.Wait(_pump.Gate, 50);
                return;
            }

            _waiting.Dequeue();
        }

        bool inTime = Write(burst);
        _pump.Change(() => burst.InTime = inTime);
    }

    private bool Write(Burst burst)
    {
        bool inTime = true;
        var patience = TimeSpan.FromMilliseconds(_device.Settings.TimeoutMs);
        var deadline = Deadline.After(patience);
        for (long next = burst.Start; next < burst.End && _pump.Running;)
        {
            var rest = burst.Samples.Span[((int)(next - burst.Start) * _stride)..];
            int taken = _channels.Write(rest, next == burst.Start ? _receiver.TimeNs(next) : null, endsBurst: true);
            if (taken < 0 && next == burst.Start)
            {
                return false;
            }

            // The margin is for the way to the device, and for a clock that is read with the received samples.
            inTime &= taken >= 0 && (_reports || _receiver.Now + (_leastLead / 2) < next);
            deadline = taken > 0 ? Deadline.After(patience) : deadline.HasPassed ? throw _device.Fault("send", "it takes no samples") : deadline;
            next += Math.Max(taken, 0);
        }

        return inTime;
    }

    private sealed class Burst(long start, ReadOnlyMemory<float> samples, int channels)
    {
        public long Start => start;

        public long End => start + (samples.Length / (2 * channels));

        public ReadOnlyMemory<float> Samples => samples;

        /// <summary>Null until it has been handed over.</summary>
        public bool? InTime { get; set; }
    }
}

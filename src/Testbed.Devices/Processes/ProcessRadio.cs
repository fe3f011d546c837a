using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>
/// A meter, or a radio that gives the channel itself, behind a user's program. Its answer to hello says which.
/// </summary>
internal sealed class ProcessRadio(ProcessSession session) : IRadio, IPowerMeter, INetworkAnalyser
{
    private const int MostValues = 1 << 18, MostAntennas = 1024, BytesANumber = 32;
    private RadioInfo? _info;
    private bool _readsChannel, _mayTransmit;

    /// <summary>None for a channel at the carrier alone.</summary>
    public IReadOnlyList<double> FrequenciesHz { get; private set; } = [];

    private int Points => Math.Max(FrequenciesHz.Count, 1);

    public RadioInfo Open(CancellationToken cancellation)
    {
        // It may have been opened already, to learn what it is.
        _info ??= session.Open(Describe, cancellation);
        _mayTransmit = true;
        session.MostBytes = 4096 + (2 * BytesANumber * Points * _info.ReceiveAntennas * _info.TransmitAntennas);
        return _info;
    }

    public T? Find<T>()
        where T : class
    {
        bool lacks = typeof(T) == typeof(IPowerMeter)
            ? _readsChannel
            : typeof(T) == typeof(INetworkAnalyser) && FrequenciesHz.Count == 0;
        return lacks ? null : this as T;
    }

    public double ReadDbm(long index, CancellationToken cancellation) =>
        Read(1, cancellation)[0] is > -1000 and < 1000 and var dbm
            ? dbm
            : throw new BlockLostException(
                $"The radio's program `{session.Name}` read no possible power.", "Have it answer in dBm.");

    public ComplexArray Sweep(long index, CancellationToken cancellation)
    {
        var sweep = new ComplexArray(Points, _info!.ReceiveAntennas, _info.TransmitAntennas);
        double[] parts = Read(2 * sweep.Data.Length, cancellation);
        for (int i = 0; i < sweep.Data.Length; i++)
        {
            sweep.Data[i] = new Complex(parts[2 * i], parts[(2 * i) + 1]);
        }

        return sweep;
    }

    /// <summary>What the block would have been at each frequency in turn: (F·M)×T.</summary>
    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => _readsChannel
        ? Sweep(request.Index, cancellation).AsMatrix(2).Times(request.Transmit)
        : throw PowerOnly.NoBlocks("The radio's program");

    public void StopTransmitting()
    {
        if (_mayTransmit && !session.HasFailed)
        {
            session.Tell("off", CancellationToken.None);
            _mayTransmit = false;
        }
    }

    public void Dispose() => session.Dispose();

    private RadioInfo Describe(HelloAnswer hello)
    {
        hello.Know("reads", "receiveAntennas", "transmitAntennas", "frequenciesHz", "identity");
        _readsChannel = hello.Text("reads")?.ToLowerInvariant() switch
        {
            null or "power" => false,
            "channel" => true,
            _ => throw new BadAnswerException("reads must be power or channel"),
        };
        int receive = hello.Count("receiveAntennas", 1, MostAntennas) ?? 1,
            transmit = hello.Count("transmitAntennas", 1, MostAntennas) ?? 1;
        double[] frequencies = hello.List("frequenciesHz", MostValues) ?? [];
        long values = (long)Math.Max(frequencies.Length, 1) * receive * transmit;
        if (values > (_readsChannel ? MostValues : 1))
        {
            throw new BadAnswerException(
                _readsChannel
                    ? $"a channel may have up to {MostValues} values"
                    : "a power is one number; say reads=channel for more");
        }

        if (frequencies.Any(hz => hz < 0) || frequencies.Zip(frequencies.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw new BadAnswerException("frequenciesHz must rise from 0 or more");
        }

        FrequenciesHz = _readsChannel ? frequencies : [];
        return new RadioInfo(ProcessSession.DriverName, hello.Text("identity") ?? session.Name, receive, transmit);
    }

    private double[] Read(int count, CancellationToken cancellation)
    {
        _mayTransmit = true;
        string Need() =>
            _readsChannel
                ? $"its channel needs {count} numbers, real and imaginary parts in turn"
                : "a power in dBm must follow ok";
        double[] Parse(string text) =>
            HelloAnswer.Numbers(text, count) is var found && found.Length == count
                ? found
                : throw new BadAnswerException(Need());
        double[] numbers = session.Ask("read", Parse, cancellation);
        return numbers.All(value => Math.Abs(value) < 1e100)
            ? numbers
            : throw new BlockLostException(
                $"The radio's program `{session.Name}` read a value that is not finite.",
                "Check that its device has a signal.");
    }
}

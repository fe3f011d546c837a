using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>What a radio is.</summary>
/// <param name="Driver">The name of the driver.</param>
/// <param name="Identity">The make, serial number or address.</param>
/// <param name="ReceiveAntennas">M.</param>
/// <param name="TransmitAntennas">L.</param>
public sealed record RadioInfo(string Driver, string Identity, int ReceiveAntennas, int TransmitAntennas);

/// <summary>One block to send and capture.</summary>
/// <param name="Index">Its place in the measurement; a block captured again keeps it.</param>
/// <param name="Frame">The frame that it belongs to.</param>
/// <param name="Transmit">The symbols of each transmit antenna, L×T.</param>
public sealed record BlockRequest(long Index, int Frame, ComplexMatrix Transmit);

/// <summary>A transmitter and a receiver with one phase reference. Calls block, and come from one thread at a time.</summary>
public interface IRadio : IDisposable
{
    /// <summary>Connects, and says what the radio is.</summary>
    RadioInfo Open(CancellationToken cancellation);

    /// <summary>
    /// Sends a block now and returns the M×T symbols heard; nothing sent before the call counts.
    /// Throws <see cref="BlockLostException"/> when the block is worth another try.
    /// </summary>
    ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation);

    /// <summary>Switches the transmitter off. It takes no token, since it runs after a cancellation.</summary>
    void StopTransmitting();

    /// <summary>An optional capability such as <see cref="IPowerMeter"/>, or null when this radio lacks it.</summary>
    T? Find<T>()
        where T : class => this as T;
}

/// <summary>An instrument that reads power and no phase; its <see cref="IRadio.Capture"/> refuses.</summary>
public interface IPowerMeter
{
    /// <summary>One fresh reading; <paramref name="index"/> is its place in the measurement.</summary>
    double ReadDbm(long index, CancellationToken cancellation);
}

/// <summary>An instrument that measures the channel itself, over frequency; its <see cref="IRadio.Capture"/> gives the block of each frequency in turn.</summary>
public interface INetworkAnalyser
{
    /// <summary>The F frequencies of a sweep.</summary>
    IReadOnlyList<double> FrequenciesHz { get; }

    /// <summary>One fresh sweep, [F,M,L]; <paramref name="index"/> is its place in the measurement.</summary>
    ComplexArray Sweep(long index, CancellationToken cancellation);
}

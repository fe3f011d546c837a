using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Simulation;

namespace Testbed.Tests.Devices;

/// <summary>The emulator with no wire and a clock that stands still, dressed as the C firmware's host port.</summary>
internal sealed class DirectEmulator : IBoardHardware
{
    private readonly List<byte> _sent = [];
    private readonly NativeEmulator _emulator;

    public DirectEmulator(NativeDescriptor board)
    {
        var panel = new Panel(board.ToInfo());
        panel.Changed += pattern =>
        {
            if (pattern.Combiner is not null)
            {
                panel.Sense(ComplexMatrix.Create(board.SensingChains, 24, (c, t) => new Complex((t * board.SensingChains) + c, -20000) / 32768));
            }
        };
        _emulator = new(board, panel, bootId: 1) { Hardware = this };
        _emulator.Reset();
    }

    public TimeSpan Now => default;

    public static NativeDescriptor Board(int rows, int columns, int states, int features, int group, int chains, int schedule) => new(rows, columns, states)
    {
        MaxPayload = 256,
        Features = (NativeFeatures)features,
        GroupSize = group,
        SensingChains = chains,
        SampleFormats = chains > 0 ? SampleFormats.Int16 | SampleFormats.Float64 : 0,
        ScheduleBytes = schedule,
        MinPeriodMicroseconds = 100,
        Serial = "host",
        Firmware = "testbed-reference 1",
    };

    public byte[] Feed(ReadOnlySpan<byte> bytes)
    {
        _sent.Clear();
        _emulator.Receive(bytes);
        return [.. _sent];
    }

    public void Send(ReadOnlySpan<byte> bytes) => _sent.AddRange(bytes);

    // Nothing falls due on a clock that stands still.
    public void After(TimeSpan delay, Action action)
    {
    }

    public void Reboot() => _emulator.Reset();
}

namespace Testbed.Simulation;

/// <summary>A radio with ideal blocks, which hears whatever the emulated board has latched.</summary>
internal sealed class SimulatedRadio(RadioInfo info, Air air, IEmulatedSurface surface) : IRadio
{
    public RadioInfo Open(CancellationToken cancellation) => info;

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation)
    {
        var block = air.Hear(surface.Response(), request.Index, request.Frame, request.Transmit);
        if (block.Sensed is { } sensed)
        {
            surface.Sense(sensed);
        }

        return block.Received;
    }

    // It sends only inside Capture and holds no resource.
    public void StopTransmitting()
    {
    }

    public void Dispose()
    {
    }
}

namespace Testbed.Bench;

/// <summary>
/// A driver and the emulator that it talks to. Its protocol carries no block number, so this tells the simulated air
/// which one is measured: a resumed run then gets the noise that an unbroken one would.
/// </summary>
internal sealed class EmulatedInstrument(IRadio driver, BoardHost host, InstrumentAir air) : IRadio, INetworkAnalyser, IPowerMeter
{
    public IReadOnlyList<double> FrequenciesHz => ((INetworkAnalyser)driver).FrequenciesHz;

    public RadioInfo Open(CancellationToken cancellation) => driver.Open(cancellation);

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => At(request.Index, request.Frame).Capture(request, cancellation);

    public ComplexArray Sweep(long index, CancellationToken cancellation) => ((INetworkAnalyser)At(index, 0)).Sweep(index, cancellation);

    public double ReadDbm(long index, CancellationToken cancellation) => ((IPowerMeter)At(index, 0)).ReadDbm(index, cancellation);

    public void StopTransmitting() => driver.StopTransmitting();

    public T? Find<T>()
        where T : class => driver is T ? this as T : null;

    public void Dispose()
    {
        driver.Dispose();
        host.Dispose();
    }

    private IRadio At(long index, int frame)
    {
        host.Do(() => (air.Index, air.Frame) = (index, frame));
        return driver;
    }
}

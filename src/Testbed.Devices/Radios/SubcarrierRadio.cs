using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>
/// A radio that gives the block of each subcarrier in turn, which makes it an analyser of its band. It sends L×T symbols on
/// all subcarriers alike, or takes such a group of rows for each.
/// </summary>
internal sealed class SubcarrierRadio(IRadio radio, IReadOnlyList<double> frequenciesHz) : IRadio, INetworkAnalyser
{
    private int _antennas;

    public IReadOnlyList<double> FrequenciesHz => frequenciesHz;

    public RadioInfo Open(CancellationToken cancellation)
    {
        var info = radio.Open(cancellation);
        _antennas = info.TransmitAntennas;
        return info;
    }

    public ComplexMatrix Capture(BlockRequest request, CancellationToken cancellation) => radio.Capture(request, cancellation);

    public ComplexArray Sweep(long index, CancellationToken cancellation)
    {
        var heard = Capture(new BlockRequest(index, 0, ComplexMatrix.Identity(_antennas)), cancellation);
        return new ComplexArray(heard.Data, frequenciesHz.Count, heard.Rows / frequenciesHz.Count, _antennas);
    }

    public void StopTransmitting() => radio.StopTransmitting();

    public T? Find<T>()
        where T : class => this as T ?? radio.Find<T>();

    public void Dispose() => radio.Dispose();
}

using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Tests.Devices;

/// <summary>A surface in the air of the loopback module, so that a sample meets the pattern that is on when it is really sent.</summary>
internal sealed class LoopbackSurface(int receiveAntennas, int transmitAntennas) : ISurface, IStoredSchedule
{
    private const int Elements = 16;
    private readonly SurfaceInfo _info = new(4, 4, StateTable.Uniform(8)) { Driver = "loopback" };
    private readonly ComplexMatrix _h = new SeededRandom(1).GaussianMatrix(receiveAntennas, Elements, 0.02);
    private readonly ComplexMatrix _g = new SeededRandom(2).GaussianMatrix(Elements, transmitAntennas, 0.1);
    private IReadOnlyList<SurfacePattern> _stored = [];

    public SurfaceInfo Open(CancellationToken cancellation) => _info;

    public ComplexMatrix Channel(Func<int, Complex> coefficient) =>
        _h.Times(ComplexMatrix.Create(Elements, transmitAntennas, (n, l) => coefficient(n) * _g[n, l]));

    public ComplexMatrix Channel(int[] states) => Channel(n => _info.Table.Coefficient(n, states[n]));

    public void Apply(SurfacePattern pattern, CancellationToken cancellation) => SoapyLoopback.Latch(Channel(pattern.States).Data, receiveAntennas);

    public void Upload(IReadOnlyList<SurfacePattern> patterns, CancellationToken cancellation) => _stored = patterns;

    public void Play(StepSource source, TimeSpan period, CancellationToken cancellation)
    {
        for (int i = 0; i < _stored.Count; i++)
        {
            SoapyLoopback.Latch(Channel(_stored[i].States).Data, receiveAntennas, i == 0 ? default : period);
        }
    }

    public void Advance(CancellationToken cancellation) => throw new NotSupportedException("It steps by its timer only.");

    public int Halt(CancellationToken cancellation)
    {
        MakeSafe();
        return _stored.Count;
    }

    public void MakeSafe() => Apply(SurfacePattern.Filled(Elements, 0), default);

    public void Dispose()
    {
    }
}

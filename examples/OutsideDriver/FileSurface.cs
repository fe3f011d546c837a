using Testbed.Devices;
using Testbed.Signals;

namespace OutsideDriver;

/// <summary>
/// A 2-bit board behind a device file that takes one byte an element. Reading back is optional; it lets
/// the simulated radio hear the board, so a driver can be tried before there is a real radio.
/// </summary>
internal sealed class FileSurface(string device) : ISurface, IReadBack
{
    private readonly SurfaceInfo _info = new(Rows: 4, Columns: 8, StateTable.Uniform(bits: 2)) { Driver = "file", Serial = "example" };

    public SurfaceInfo Open(CancellationToken cancellation) => _info;

    public void Apply(SurfacePattern pattern, CancellationToken cancellation)
    {
        _info.Check(pattern);
        File.WriteAllBytes(device, [.. pattern.States.Select(state => (byte)state)]);
    }

    public SurfacePattern ReadPattern(CancellationToken cancellation) => new([.. File.ReadAllBytes(device).Select(state => (int)state)]);

    public void MakeSafe() => Apply(SurfacePattern.Filled(_info.Elements, 0), CancellationToken.None);

    public void Dispose() => File.Delete(device);
}

using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>Open boards as one surface, all driven at the same time. It does not own them.</summary>
internal sealed class TiledSurface(IReadOnlyList<ISurface> boards, TileLayout layout) : ISurface, IReadBack, IWatchdog
{
    private readonly Crew _crew = new(boards.Count);

    public int Retries => boards.Sum(board => board.Retries);

    public SurfaceInfo Open(CancellationToken cancellation) => layout.Info;

    public void Apply(SurfacePattern pattern, CancellationToken cancellation)
    {
        layout.Info.Check(pattern);
        _crew.Run(i => boards[i].Apply(layout.Share(pattern, i), cancellation));
    }

    public bool Confirm(CancellationToken cancellation) => Array.TrueForAll(FromEach(board => board.Confirm(cancellation)), held => held);

    public void MakeSafe() => _crew.Run(i => boards[i].MakeSafe());

    public T? Find<T>()
        where T : class => boards.All(board => board.Find<T>() is not null) ? this as T : null;

    public SurfacePattern ReadPattern(CancellationToken cancellation) =>
        new(layout.Join(FromEach(board => board.Find<IReadBack>()!.ReadPattern(cancellation).States))
            ?? throw new BlockLostException("The boards hold a pattern in which the elements of a group differ.", "Set a pattern with this grouping first."));

    public void Arm(TimeSpan silence, CancellationToken cancellation) => _crew.Run(i => boards[i].Find<IWatchdog>()!.Arm(silence, cancellation));

    public void Disarm() => _crew.Run(i => boards[i].Find<IWatchdog>()!.Disarm());

    public void Dispose() => _crew.Dispose();

    private T[] FromEach<T>(Func<ISurface, T> read)
    {
        var values = new T[boards.Count];
        _crew.Run(i => values[i] = read(boards[i]));
        return values;
    }
}

using Testbed.Numerics;

namespace Testbed.Receivers;

/// <summary>
/// The samples of one capture, each block as symbols × antennas, so that Y = X·Q for a channel Q of users × antennas.
/// The stages' memory serves every capture.
/// </summary>
internal sealed class MultiuserCapture(MultiuserShape shape)
{
    // Four complex numbers fill a cache line, so the transposition writes whole lines.
    private const int Tile = 4;

    public ComplexMatrix Pilot { get; private set; } = new(0, 0);

    public ComplexMatrix[] Stages { get; } = [.. Enumerable.Range(0, shape.Elements).Select(_ => new ComplexMatrix(shape.StageSymbols, shape.Antennas))];

    public ComplexMatrix? Data { get; private set; }

    public void Load(ArraySet blocks)
    {
        shape.Check(blocks);
        Pilot = Rows(blocks, "Yd");
        Data = shape.DataSymbols > 0 ? Rows(blocks, "Ydata") : null;
        ShapeBinder.RequireFinite(shape.StagesName, blocks[shape.StagesName]);
        ReadOnlySpan<Complex> y = blocks[shape.StagesName].Data;
        int antennas = shape.Antennas, stride = shape.StageSymbols * shape.Elements;
        for (int first = 0; first < antennas; first += Tile)
        {
            int width = Math.Min(Tile, antennas - first);
            for (int n = 0; n < Stages.Length; n++)
            {
                Span<Complex> stage = Stages[n].Data;
                for (int from = (first * stride) + n, to = first; to < stage.Length; from += Stages.Length, to += antennas)
                {
                    for (int m = 0; m < width; m++)
                    {
                        stage[to + m] = y[from + (m * stride)];
                    }
                }
            }
        }
    }

    private ComplexMatrix Rows(ArraySet blocks, string name)
    {
        ShapeBinder.RequireFinite(name, blocks[name]);
        return new ComplexMatrix(shape.Antennas, blocks[name].Data.Length / shape.Antennas, blocks[name].Data).Transpose();
    }
}

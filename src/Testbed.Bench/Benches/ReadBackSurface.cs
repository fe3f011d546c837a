namespace Testbed.Bench;

/// <summary>A board on a port under a simulated radio: the air meets the pattern that the board says it holds.</summary>
internal sealed class ReadBackSurface(SurfaceRig board, CancellationToken cancellation) : IEmulatedSurface
{
    private readonly IReadBack _readBack = board.Surface.Find<IReadBack>() ?? throw new BadInputException(
        $"The simulated radio cannot hear the '{board.Info.Driver}' board, which does not read its pattern back.",
        "Set radio.driver to a real radio, or leave surface.port out to emulate the board.");

    public SurfaceResponse Response() => ResponseTo(_readBack.ReadPattern(cancellation));

    public SurfaceResponse ResponseTo(SurfacePattern pattern) => SurfaceResponse.Of(pattern, board.Info.Table);

    public void Sense(ComplexMatrix samples) => throw new BadInputException(
        "The simulated radio cannot reach the sensing chains of a board on a port.",
        "Set radio.driver to a real radio, or leave surface.port out to emulate the board.");
}

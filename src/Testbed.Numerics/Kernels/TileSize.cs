namespace Testbed.Numerics;

/// <summary>A size that is known when a kernel is compiled, so that the code for the rest of a tile drops out.</summary>
internal interface ITileSize
{
    static abstract int Value { get; }
}

internal static class TileSize
{
    public struct One : ITileSize
    {
        public static int Value => 1;
    }

    public struct Two : ITileSize
    {
        public static int Value => 2;
    }

    public struct Three : ITileSize
    {
        public static int Value => 3;
    }

    public struct Four : ITileSize
    {
        public static int Value => 4;
    }
}

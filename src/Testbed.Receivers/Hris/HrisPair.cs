namespace Testbed.Receivers;

/// <summary>How one side of a published receiver pair estimates.</summary>
internal enum HrisMethod
{
    /// <summary>Bilinear alternating least squares.</summary>
    Alternating,

    /// <summary>Least squares, then a Kronecker or Khatri-Rao factorisation.</summary>
    ClosedForm,

    /// <summary>Least squares with given symbols: pilots, or those that the surface fed back.</summary>
    GivenSymbols,
}

/// <summary>A receiver of Table IV, or the pilot baseline: the method at the surface, then at the base station.</summary>
internal sealed record HrisPair(string Name, HrisMethod Surface, HrisMethod Station)
{
    public static IReadOnlyList<HrisPair> All { get; } =
    [
        .. from surface in (string[])["bals", "kronf", "krf"]
           from station in (string[])["bals", "kronf", "h"]
           select new HrisPair($"{surface}-{station}", MethodOf(surface), MethodOf(station)),
        new("pilot-ls", HrisMethod.GivenSymbols, HrisMethod.GivenSymbols),
    ];

    public bool NeedsSymbols => Surface == HrisMethod.GivenSymbols;

    /// <summary>Whether the control link carries X as well as G.</summary>
    public bool FeedsBackSymbols => Station == HrisMethod.GivenSymbols && !NeedsSymbols;

    private static HrisMethod MethodOf(string name) => name switch
    {
        "bals" => HrisMethod.Alternating,
        "h" => HrisMethod.GivenSymbols,
        _ => HrisMethod.ClosedForm,
    };
}

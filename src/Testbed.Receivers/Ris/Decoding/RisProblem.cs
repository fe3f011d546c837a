namespace Testbed.Receivers;

/// <summary>
/// What a block file says before its samples are read, for Y_ki = (Hd_i + H·diag(S_k)·G_i)·diag(W_k)·Xᵀ. The RIS
/// model has one frame; a BD-RIS has several. Its decoders share scratch memory, so each thread reads its own.
/// </summary>
internal sealed class RisProblem
{
    private const long MaxWorkingEntries = 1 << 28;
    private readonly Lazy<BlockTransform> _transform;
    private readonly ScheduleOperator?[] _operators = new ScheduleOperator?[2];
    private readonly Dictionary<string, Complex[]> _outputs = [];

    private RisProblem(RisShape shape, ScheduleRows rows, ComplexMatrix code, ComplexMatrix? offCode, ReceiverOptions options, bool framed)
    {
        (Shape, Rows, Code, OffCode, Options, Framed) = (shape, rows, code, offCode, options, framed);
        _transform = new(() => BlockTransform.For(rows, rows.Period()));
    }

    public RisShape Shape { get; }

    public ScheduleRows Rows { get; }

    /// <summary>W.</summary>
    public ComplexMatrix Code { get; }

    /// <summary>Wd, where there are blocks with the surface off.</summary>
    public ComplexMatrix? OffCode { get; }

    public ReceiverOptions Options { get; }

    /// <summary>Whether the arrays have a last dimension of frames.</summary>
    public bool Framed { get; }

    /// <summary>Whether the file holds X.</summary>
    public bool HasSymbols { get; private init; }

    public bool HasStatic => Options.StaticPath || OffCode is not null;

    /// <param name="blocks">The block file.</param>
    /// <param name="options">What the receiver is told.</param>
    /// <param name="scheduleName">The name of S in the file.</param>
    /// <param name="framed">Whether Y has a fourth dimension of frames.</param>
    public static RisProblem Read(ArraySet blocks, ReceiverOptions options, string scheduleName = "S", bool framed = false)
    {
        var shapes = new ShapeBinder(blocks);
        shapes.RequireShape("Y", framed ? ["M", "T", "K", "I"] : ["M", "T", "K"]);
        var matrix = blocks.Contains(scheduleName) || !blocks.Texts.ContainsKey(ScheduleDescription.TextName) ? shapes.Require(scheduleName, "K", "N").AsMatrix() : null;
        var code = ReadCode(blocks, shapes);
        var rows = matrix is null ? new ScheduleRows(ScheduleDescription.Read(blocks, code.Rows, code.Columns)!) : new ScheduleRows(matrix);
        ComplexMatrix? offCode = null;
        if (!framed && (blocks.Contains("Yd") || blocks.Contains("Wd")))
        {
            shapes.RequireShape("Yd", "M", "T", "K1");
            offCode = shapes.Require("Wd", "K1", "L").AsMatrix();
        }

        var shape = new RisShape(shapes["M"], shapes["T"], code.Rows, rows.Elements, code.Columns, framed ? shapes["I"] : 1, offCode?.Rows ?? 0);
        if ((double)shape.Slabs * shape.Streams * Math.Max(Math.Max(shape.Stride, shape.Length), shape.Streams) > MaxWorkingEntries || (long)shape.Symbols * shape.Streams > MaxWorkingEntries)
        {
            throw new BadInputException($"With M = {shape.Antennas}, N = {shape.Elements}, L = {shape.Streams} and K = {shape.Blocks} the fit would need arrays of more than 4 GB.", "Check the shapes, or decode fewer antennas at a time.");
        }

        return new RisProblem(shape, rows, code, offCode, options, framed) { HasSymbols = blocks.Contains("X") };
    }

    /// <summary>W, once Y has given K. Known symbols need no code, so with X in the file it may be left out, and is ones.</summary>
    public static ComplexMatrix ReadCode(ArraySet blocks, ShapeBinder shapes) => blocks.Contains("W") || !blocks.Contains("X")
        ? shapes.Require("W", "K", "L").AsMatrix()
        : ComplexMatrix.Create(shapes["K"], shapes.RequireShape("X", "T", "L").Shape[1], (_, _) => 1);

    /// <summary>Whether <c>auto</c>, <c>tals</c>, <c>e-tals</c>, <c>pilot-ls</c> or <c>pilot-bals</c> can work.</summary>
    public Identifiability Assess(string receiver) => RisIdentifiability.Of(this, receiver, withConditionNumber: true);

    /// <summary>The Cramér-Rao bounds at the true H, G, X and Hd, each as a linear NMSE.</summary>
    public IReadOnlyList<(string Name, double Value)> Bounds(ArraySet truth, double noiseVariance) => RisBounds.Of(this, truth, noiseVariance);

    /// <summary>Memory for the estimate's array of that name.</summary>
    public Complex[] Output(string name, int length) => !Options.CopiesEstimates
        ? GC.AllocateUninitializedArray<Complex>(length)
        : _outputs.GetValueOrDefault(name) ?? (_outputs[name] = new Complex[length]);

    /// <summary>The schedule alone, without a static path or the blocks with the surface off.</summary>
    public RisProblem WithoutStatic() => new(Shape with { OffBlocks = 0 }, Rows, Code, null, Options with { StaticPath = false }, Framed);

    /// <summary>Products with Ψ, as fast as its structure allows; they may deviate a little from the real coefficients.</summary>
    public ScheduleOperator Operator(bool staticPath) => _operators[staticPath ? 1 : 0] ??= new(Shape, _transform.Value, AllCodes(), staticPath);

    /// <summary>Products with the coefficients exactly as they are.</summary>
    public ScheduleOperator ExactOperator() =>
        new(Shape, _transform.Value is { Deviation: < RisDecoder.Negligible } same ? same : new DenseTransform(Rows, _transform.Value.Period), AllCodes(), HasStatic, exact: true);

    private ComplexMatrix AllCodes() => OffCode is null ? Code : new(Shape.Length, Shape.Streams, [.. Code.Data, .. OffCode.Data]);
}

namespace Testbed.Host;

internal sealed class ConvertCommand : TestbedCommand
{
    private const string Cure = "Only numbers, texts, structs and cells are read; turn a MATLAB table or string into those with table2struct or cellstr.";
    private readonly Argument<string> _input = new("IN") { Description = "A .npz, .mat or Touchstone file, or a network analyser's CSV." };
    private readonly Argument<string> _output = new("OUT") { Description = "The .npz or .mat file to write." };

    public ConvertCommand()
        : base("convert", "Convert between NumPy and MATLAB files, or from Touchstone or analyser CSV.")
    {
        Add(_input);
        Add(_output);
    }

    protected override Outcome Execute(Invocation invocation)
    {
        string input = invocation.Arguments.GetRequiredValue(_input), output = invocation.Arguments.GetRequiredValue(_output);
        ArrayFile.CheckWritable(output);
        InputFile.RequireName(input);
        if (AtomicFile.Target(input) == AtomicFile.Target(output))
        {
            throw new BadInputException($"'{output}' is the input itself.", "Choose another name for the output.");
        }

        List<string> passedOver = [], warnings = [];
        var arrays = ArrayFile.Recognises(input) ? ArrayFile.Read(input, passedOver) : ReadNetwork(input, warnings);
        string others = string.Join(", ", passedOver.Take(20).Select(name => TextFile.Excerpt(name)));
        if (arrays.Names.Count + arrays.Texts.Count == 0)
        {
            throw new BadInputException(
                $"'{input}' holds no numeric array{(others.Length > 0 ? $", only {others}" : "")}.",
                Cure);
        }

        if (others.Length > 0)
        {
            warnings.Add($"Left out: {others}. {Cure}");
        }

        ArrayFile.Write(output, arrays);
        warnings.ForEach(InputWarnings.Tell);
        var shapes = arrays.Names.ToDictionary(name => name, name => arrays[name].Shape);
        return Outcome.Of(
            new { Input = input, Output = output, Arrays = shapes, Texts = arrays.Texts.Keys, PassedOver = passedOver, Warnings = InputWarnings.Current!.Told },
            console => console.WritePairs([
                ("Wrote", output),
                .. arrays.Names.Select(name => (TextFile.Excerpt(name), $"{arrays[name]} {JsonShape.EnumName(arrays[name].Kind)}")),
                .. arrays.Texts.Keys.Select(name => (TextFile.Excerpt(name), arrays.TextLists.Contains(name) ? $"[{arrays.Lines(name).Length}] text" : "text"))]));
    }

    private static ArraySet ReadNetwork(string path, List<string> warnings)
    {
        var network = NetworkFile.Read(path);
        if (network.S.Data.Any(Complex.IsNaN))
        {
            warnings.Add($"The file holds only {string.Join(", ", network.ParameterNames.Take(20))}; the rest of S is NaN.");
        }

        return network.ToArrays();
    }
}

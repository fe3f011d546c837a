using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Storage;

/// <summary>
/// The patterns of an array file: a list of hex words, a matrix of states, or a stack of matrices shaped like the
/// surface.
/// </summary>
internal sealed class ArrayPatterns(ArraySet arrays, Selection selection, int[] likelyCounts) : PatternList
{
    private const string Contract = "states", Coefficients = "S";

    public override int Count => Choose(null) is var name && AsText(name) is { } text ? text.Count : Rows(name, null).Rows;

    public override int GuessElements(int bits = 1) =>
        Choose(null) is var name && AsText(name) is { } text ? text.GuessElements(bits) : Rows(name, null).Columns;

    public override double[] PowersDbm()
    {
        int count = Count;
        return PowerVectors().Where(name => arrays[name].Data.Length == count).ToList() is [var one]
            ? Array.ConvertAll(new ShapeBinder(arrays).Require(one, "K").Data, power => power.Real)
            : throw new BadInputException(
                $"{selection.File} has no one array that is a power in dB for each of its {count} patterns; it holds {arrays.Outline()}.",
                "Name it powerDb, or use `testbed fit` with --responses NAME.");
    }

    public override IReadOnlyList<SurfacePattern> Patterns(SurfaceInfo surface, BoardOrder? order = null)
    {
        string name = Choose(surface), source = $"'{name}' in {selection.File}";
        if (AsText(name) is { } text)
        {
            return text.Patterns(surface, order);
        }

        var rows = Rows(name, surface);
        RequireSize(source, rows.Rows, rows.Columns);
        BadInputException Error(int k, string cause, string cure) => new($"{source}, pattern {k + 1}: {cause}", cure);
        bool reflections = name != Contract && AreCoefficients(rows.Data);
        int State(int k, int n) => reflections ? Nearest(surface, n, rows[k, n])
            : IsState(rows[k, n]) ? (int)rows[k, n].Real
            : throw Error(
                k,
                $"element {n + 1} is {rows[k, n].Real:G6}, which is no state.",
                "Store whole numbers from 0, with -1 for off.");
        int[][] states = [.. Enumerable.Range(0, rows.Rows)
            .Select(k => Enumerable.Range(0, rows.Columns).Select(n => State(k, n)).ToArray())];
        if (reflections)
        {
            InputWarnings.Tell($"{source} holds reflection coefficients; each element takes the state that is nearest in phase.");
        }

        int origin = reflections ? 0 : selection.Origin ?? Origin(name, states, surface, source);
        return [.. states.Select((pattern, k) => Checked(pattern, origin, surface, (cause, cure) => Error(k, cause, cure)))];
    }

    private static bool IsState(Complex value) =>
        value == (int)value.Real && value.Real is >= SurfacePattern.Off and <= 65536;

    // Only ±1 could also be "state 1 or off", which no lab's list is.
    private static bool AreCoefficients(Complex[] values) => Array.TrueForAll(values, value => value.Magnitude <= 1.001)
        && (Array.Exists(values, value => value.Imaginary != 0)
            || (values.Contains(-1) && Array.TrueForAll(values, value => Math.Abs(value.Real) == 1)));

    private static int Nearest(SurfaceInfo surface, int element, Complex value) =>
        value.Magnitude < 1e-3 ? SurfacePattern.Off : surface.Table.Nearest(element, value);

    private static int[] Squeezed(ComplexArray array) => [.. array.Shape.Where(length => length != 1)];

    // A surface with no driver is only a number of elements, and its rows and columns a guess.
    private static bool IsOnePattern(int[] shape, SurfaceInfo surface) => shape switch
    {
        [] => surface.Elements == 1,
        [var elements] => elements == surface.Elements,
        [var rows, var columns] =>
            surface.Driver.Length == 0
                ? rows * columns == surface.Elements
                : (rows, columns) == (surface.Rows, surface.Columns),
        _ => false,
    };

    private static bool Suits(ComplexArray array, SurfaceInfo surface) => Squeezed(array) is var shape
        && (IsOnePattern(shape, surface)
            || (shape.Length > 1 && (IsOnePattern(shape[1..], surface) || IsOnePattern(shape[..^1], surface))));

    private string Example(string name, string word) => $"{Path.GetFileName(selection.File)}:{name},{word}";

    private int Origin(string name, int[][] states, SurfaceInfo surface, string source)
    {
        if (CountFromOne(states, surface, source))
        {
            return 1;
        }

        bool open = name != Contract && selection.File.EndsWith(".mat", StringComparison.OrdinalIgnoreCase)
            && states.All(pattern => pattern.Min() >= 1 && pattern.Max() < surface.Table.States);
        return !open ? 0 : throw new BadInputException(
            $"{source} holds neither a state 0 nor a state {surface.Table.States}, so it may count from 0 or from 1.",
            $"Say which after the file's name: {Example(name, "from0")} or {Example(name, "from1")}.");
    }

    private TextPatterns? AsText(string name) =>
        arrays.Texts.TryGetValue(name, out string? text)
            ? new TextPatterns(text, selection with { File = $"{selection.File}:{name}", Name = null })
            : null;

    private IEnumerable<string> PowerVectors()
    {
        var vectors = arrays.Names.Where(name => arrays[name].Kind != NumberKind.Complex
            && Squeezed(arrays[name]).Length <= 1).ToList();
        int best = vectors.Select(LogNames.PowerRank).Append(1).Max();
        return vectors.Where(name => LogNames.PowerRank(name) == best && !LogNames.HasLinearUnit(name)
            && !LogNames.IsBareAmplitude(name));
    }

    private string Choose(SurfaceInfo? surface)
    {
        string? named = selection.Name ?? (arrays.Contains(Contract) ? Contract : null);
        if (named is not null)
        {
            return arrays.Contains(named) || arrays.Texts.ContainsKey(named) ? named : throw new BadInputException(
                $"{selection.File} has no array '{TextFile.Excerpt(named)}' of patterns; it holds {arrays.Outline()}.",
                "Name one of those. After it may come first, last, from0, from1 or pad, with commas between.");
        }

        List<string> found = [.. arrays.Texts.Keys.Where(name => IsWords(arrays.Lines(name)[0])),
            .. arrays.Names.Where(name => MayBeStates(name, arrays[name]))];
        Prefer(name => surface is null || arrays.Find(name) is not { } array || Suits(array, surface));
        Prefer(name => arrays.Find(name) is not { } array || Squeezed(array).Length > 1);
        Prefer(name => LogNames.IsPattern(name) || name == Coefficients);
        return found switch
        {
            [var one] => one,
            [] => throw new BadInputException(
                $"{selection.File} has no patterns; it holds {arrays.Outline()}.",
                "Store whole numbers as states[K,N], a row for each pattern; or a stack of matrices shaped like the surface; or a list of hex words. "
                + "`testbed fit` takes them from another file with --patterns FILE."),
            _ => throw new BadInputException(
                $"Both '{found[0]}' and '{found[1]}' in {selection.File} may be the patterns.",
                $"Add the array to the file's name, as in {Path.GetFileName(selection.File)}:{found[0]}."),
        };

        void Prefer(Predicate<string> better) => found = found.Exists(better) ? found.FindAll(better) : found;

        static bool IsWords(string line) => line.TrimStart('!', '#', ' ') is var word
            && (word is ['0', 'x' or 'X', ..] || (word.Length >= 4 && word.All(c => char.IsAsciiHexDigit(c) || c == ' ')));

        static bool MayBeStates(string name, ComplexArray array) => array.Data.Length > 1
            && (Array.TrueForAll(array.Data, IsState)
                || ((name == Coefficients || LogNames.IsPattern(name)) && AreCoefficients(array.Data)));
    }

    /// <summary>A row for each pattern, with the elements in reading order.</summary>
    private ComplexMatrix Rows(string name, SurfaceInfo? surface)
    {
        var array = arrays[name];
        int[] shape = Squeezed(array);
        if (array.Data.Length == 0 || shape.Length > 3 || (surface is not null && !Suits(array, surface)))
        {
            string forms = surface is null
                ? "[K,N] or [K,rows,columns]"
                : $"[K,{surface.Elements}] or [K,{surface.Rows},{surface.Columns}]";
            throw new BadInputException(
                $"'{name}' in {selection.File} has the shape {array}, which is no list of patterns{(surface is null ? "" : $" of {surface.Elements} elements")}.",
                $"Store K patterns as {forms}; K may also come last.");
        }

        if (shape.Length <= 1 || (surface is not null && IsOnePattern(shape, surface)))
        {
            return new ComplexMatrix(1, array.Data.Length, array.Data);
        }

        array = array.Reshape(shape);
        return (CountsLast(name, shape, surface) ? array.Permute([shape.Length - 1, .. Enumerable.Range(0, shape.Length - 1)]) : array).AsMatrix();
    }

    private bool CountsLast(string name, int[] shape, SurfaceInfo? surface)
    {
        int[] counts = likelyCounts.Length > 0
            ? likelyCounts
            : [.. PowerVectors().Select(power => arrays[power].Data.Length)];
        (bool First, bool Last)[] clues =
        [
            (selection.CountsLast == false, selection.CountsLast == true),
            surface is null ? default : (IsOnePattern(shape[1..], surface), IsOnePattern(shape[..^1], surface)),
            (name == Contract && shape.Length == 2 && likelyCounts.Length == 0, false),
            .. counts.Select(count => (count == shape[0], count == shape[^1])),
            shape is [var a, var b, var c] ? (b == c, a == b) : default,
        ];
        if (Array.FindIndex(clues, clue => clue.First != clue.Last) is >= 0 and var settled)
        {
            return clues[settled].Last;
        }

        string cause = $"'{name}' in {selection.File} has the shape {ComplexArray.Describe(shape)}, so its first or its last dimension may count the patterns";
        if (shape.Length > 2)
        {
            throw new BadInputException(
                $"{cause}.",
                $"Say which after the file's name: {Example(name, "first")} or {Example(name, "last")}.");
        }

        if (shape[0] == shape[1] && name != Contract)
        {
            InputWarnings.Tell($"{cause}. Each row was taken as one; for columns, write {Example(name, "last")}.");
        }

        return false;
    }
}

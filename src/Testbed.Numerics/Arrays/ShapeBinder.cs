namespace Testbed.Numerics;

/// <summary>Checks arrays against shapes written in letters, and remembers what each letter stands for.</summary>
internal sealed class ShapeBinder(ArraySet arrays)
{
    private readonly Dictionary<string, (int Length, string From)> _letters = [];

    /// <summary>The length that an earlier array gave this letter.</summary>
    public int this[string letter] => _letters[letter].Length;

    /// <summary>The array under exactly these dimensions, with finite values.</summary>
    public ComplexArray Require(string name, params string[] letters)
    {
        var array = RequireShape(name, letters);
        RequireFinite(name, array);
        return array;
    }

    public ComplexArray? Optional(string name, params string[] letters) =>
        arrays.Contains(name) ? Require(name, letters) : null;

    /// <summary>As <see cref="Require"/>, without a pass over the values.</summary>
    public ComplexArray RequireShape(string name, params string[] letters)
    {
        var array = arrays.Find(name) ?? throw MissingArray.Error(arrays, name, name + ComplexArray.Describe(letters) + Sizes(letters));
        if (array.Data.Length == 0)
        {
            throw new BadInputException($"{name} is empty: its shape is {array}.", $"Store it as {name}{ComplexArray.Describe(letters)}.");
        }

        int[] shape = WithRank(array.Shape, letters.Length);
        if (!Fits(shape, letters))
        {
            throw Mismatch(name, array, shape, letters);
        }

        for (int d = 0; d < letters.Length; d++)
        {
            _letters.TryAdd(letters[d], (shape[d], name));
        }

        return array.Rank == shape.Length ? array : array.Reshape(shape);
    }

    public static void RequireFinite(string name, ComplexArray array)
    {
        if (double.IsFinite(array.Energy))
        {
            return;
        }

        int at = Array.FindIndex(array.Data, value => !Complex.IsFinite(value));
        if (at < 0)
        {
            throw new BadInputException($"The values of {name} are so large that their energy overflows.", "Scale them down.");
        }

        string what = Complex.IsNaN(array.Data[at]) ? "NaN" : "an infinite value";
        int[] index = new int[array.Rank];
        for (int d = array.Rank - 1; d >= 0; d--)
        {
            (at, index[d]) = Math.DivRem(at, array.Shape[d]);
        }

        throw new BadInputException(
            $"{name} holds {what} at {ComplexArray.Describe(index)} (counting from 0).",
            "Capture that block again, or leave it out of every array.");
    }

    // MATLAB drops trailing dimensions of length 1, and stores a vector as a row or a column.
    public static int[] WithRank(IReadOnlyList<int> given, int rank)
    {
        List<int> shape = rank == 1 ? [.. given.Where(length => length != 1)] : [.. given];
        while (shape.Count > rank && shape[^1] == 1)
        {
            shape.RemoveAt(shape.Count - 1);
        }

        return [.. shape, .. Enumerable.Repeat(1, Math.Max(0, rank - shape.Count))];
    }

    private bool Fits(int[] shape, string[] letters) =>
        shape.Length == letters.Length
        && letters.Select((letter, d) => shape[d] == (_letters.TryGetValue(letter, out var known) ? known.Length : shape[Array.IndexOf(letters, letter)])).All(fits => fits);

    private string Sizes(string[] letters) => letters.Distinct().Where(_letters.ContainsKey).ToList() is [_, ..] known
        ? ", with " + string.Join(", ", known.Select(l => $"{l} = {_letters[l].Length} from {_letters[l].From}"))
        : "";

    private BadInputException Mismatch(string name, ComplexArray array, int[] shape, string[] letters)
    {
        string[] known = [.. letters.Distinct().Where(_letters.ContainsKey)];
        string expected = name + ComplexArray.Describe(letters);
        string cause = $"{name} has shape {array}, but {expected} is expected{Sizes(letters)}.";
        if (shape.Length == letters.Length)
        {
            if (Orders(shape.Length).FirstOrDefault(order => Fits([.. order.Select(d => shape[d])], letters)) is { } order)
            {
                return new(cause, $"A transpose would fit: store {name}{Transposition(order)}.");
            }

            foreach (string letter in known.Where(l => _letters[l].Length != shape[Array.IndexOf(letters, l)]))
            {
                string source = _letters[letter].From;
                if (_letters[letter].Length == 1 && !arrays[source].Shape.Contains(1))
                {
                    return new(cause, $"{source} has shape {arrays[source]}, which was read with {letter} = 1 at its end. If it has lost another dimension of length 1, as for one antenna, put that back.");
                }

                if (arrays[source].Shape.Contains(shape[Array.IndexOf(letters, letter)]))
                {
                    return new(cause, $"{source} has shape {arrays[source]}: a transpose of {source} may fit.");
                }
            }
        }

        return new(cause, $"Store it as {expected}, or choose the model that matches the file.");
    }

    private static string Transposition(int[] order) => order.Length == 2
        ? ".T (in MATLAB, .')"
        : $".transpose({string.Join(',', order)}) (in MATLAB, permute with [{string.Join(' ', order.Select(d => d + 1))}])";

    // Orders that keep the dimensions in their sequence come first.
    private static IEnumerable<int[]> Orders(int rank) => rank == 0
        ? [[]]
        : Orders(rank - 1).SelectMany(rest => Enumerable.Range(0, rank).Reverse().Select(at => (int[])[.. rest[..at], rank - 1, .. rest[at..]]));
}

namespace Testbed.Procedures;

/// <summary>Lists of numbers as people type them: <c>0,90</c>, <c>[0 90]</c>, <c>0;22,5</c>, or MATLAB's <c>-60:5:60</c>.</summary>
internal static class NumberList
{
    public static double[] Parse(string text, string option, int most)
    {
        // Only between semicolons can a comma be a decimal mark.
        bool semicolons = text.Contains(';');
        List<double> values = [];
        foreach (string item in text.Trim().Trim('[', ']', '(', ')').Split(semicolons ? [';', ' ', '\t'] : [',', ' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
        {
            double[] parts = Array.ConvertAll(item.Split(':'), part => NumberText.TryParse(part.TrimEnd('°'), out double value, part.Contains(',') ? ',' : '.') && Math.Abs(value) <= 1e9
                ? value
                : throw new BadInputException($"{option}: '{TextFile.Excerpt(part)}' is not a number that can be used.", "List plain numbers with commas, as in 0,180, or a range as in -60:5:60."));
            var (first, step, count) = parts switch
            {
                [var one] => (one, 0, 1),
                [var from, var by, var to] when (to - from) / by is >= 0 and < double.PositiveInfinity => (from, by, Math.Floor(((to - from) / by) + 1e-9) + 1),
                _ => throw new BadInputException($"{option}: '{TextFile.Excerpt(item)}' is not a range.", "Write first:step:last, as in -60:5:60."),
            };
            if (parts is [_, _, var last])
            {
                RefuseStepLast(first, step, last, $"{option}: '{item}'");
            }

            values.AddRange(values.Count + count <= most
                ? Enumerable.Range(0, (int)count).Select(i => first + (i * step))
                : throw new BadInputException($"{option} lists more than {most:N0} values.", "List fewer."));
        }

        return values.Count > 0 ? [.. values] : throw new BadInputException($"{option} is empty.", "List numbers with commas, as in 0,180.");
    }

    /// <summary>Refuses a range that misses its end or has one value, but would meet its end with more values in Python's order, first:last:step.</summary>
    public static void RefuseStepLast(double first, double step, double last, string what)
    {
        static bool IsWhole(double steps) => Math.Abs(steps - Math.Round(steps)) < 1e-9;
        double given = (last - first) / step, swapped = (step - first) / last;
        if ((given == 0 || !IsWhole(given)) && IsWhole(swapped) && swapped > given)
        {
            throw new BadInputException($"{what} seems to have its step last.", FormattableString.Invariant($"Write first:step:last, as in {first}:{last}:{step}, and let it end on its last value."));
        }
    }
}

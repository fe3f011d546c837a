namespace Testbed.Bench;

/// <summary>Makes the estimate of a user's receiver fit to be scored. One with its indices in another order would get a wrong figure.</summary>
internal static class OutsideEstimate
{
    /// <param name="estimate">What the receiver returned.</param>
    /// <param name="receiver">Its name.</param>
    /// <param name="design">What was played.</param>
    /// <param name="known">The truth, where there is one, and the symbols; only their shapes are used.</param>
    public static Estimate Checked(Estimate estimate, string receiver, ExperimentDesign design, ArraySet known)
    {
        var (arrays, layouts) = (new ArraySet().With(estimate.Arrays), design.Training.Symbols);
        string[] scored = [design.Model.ChannelName, "Heq", .. layouts.SelectMany(layout => (string[])[layout.Name, layout.DecidedName])];
        if (!scored.Any(arrays.Contains))
        {
            throw new BadInputException(
                $"The receiver '{receiver}' returned {(arrays.Names.Count > 0 ? $"only {string.Join(", ", arrays.Names)}" : "no array")}, so there is nothing to score.",
                $"Return '{scored[0]}'{(known.Find(scored[0]) is { } truth ? $" of shape {truth}" : "")}, and any symbols under the estimate's names.");
        }

        foreach (string name in estimate.Arrays.Names)
        {
            var array = arrays[name];
            var wanted = known.Find(layouts.FirstOrDefault(layout => layout.DecidedName == name)?.Name ?? name) ?? array;
            if (Fits(array, wanted))
            {
                arrays[name] = array.Reshape([.. wanted.Shape]);
            }
            else if (!scored.Contains(name))
            {
                arrays.Remove(name);
            }
            else
            {
                throw new BadInputException($"The receiver '{receiver}' returned {name} of shape {array}, but it must be {wanted}.", "Order its indices as the model's page does.");
            }
        }

        foreach (var layout in layouts.Where(layout => arrays.Contains(layout.Name) && !arrays.Contains(layout.DecidedName)))
        {
            if (double.IsFinite(arrays[layout.Name].Energy))
            {
                arrays[layout.DecidedName] = Decisions.Of(arrays[layout.Name], layout.Pilots, design.Constellation).Points;
            }
            else
            {
                // Every symbol counts as wrong.
                arrays[layout.DecidedName] = new ComplexArray([.. arrays[layout.Name].Shape]);
            }
        }

        return estimate with { Arrays = arrays };
    }

    private static bool Fits(ComplexArray array, ComplexArray wanted) => array.Data.Length == wanted.Data.Length
        && (array.Rank == 1 || array.Shape.Where(length => length != 1).SequenceEqual(wanted.Shape.Where(length => length != 1)));
}

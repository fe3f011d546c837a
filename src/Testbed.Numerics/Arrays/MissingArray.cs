namespace Testbed.Numerics;

/// <summary>Says what a missing array should hold, since a lab's own files have their own names for it.</summary>
internal static class MissingArray
{
    /// <param name="arrays">What there is.</param>
    /// <param name="name">What there is not.</param>
    /// <param name="expected">Its shape in letters, and the lengths that are known.</param>
    public static BadInputException Error(ArraySet arrays, string name, string? expected = null)
    {
        string what = Meaning(name) is { } meaning ? $" ({meaning})" : "";
        string? alike =
            arrays.Names.FirstOrDefault(other => other.Split('.')[^1].Equals(name, StringComparison.OrdinalIgnoreCase));
        string hint = arrays.Texts.ContainsKey(name) ? $"'{name}' is text, where numbers are needed. "
            : alike is not null ? $"Is '{alike}' meant to be it? "
            : "";
        return new(
            $"There is no array '{name}'{what}; the file holds {arrays.Outline()}.",
            $"{hint}Add it{(expected is null ? "" : $" as {expected}")} (names are case-sensitive), or choose the model and receiver that match the file.");
    }

    private static string? Meaning(string name) => name switch
    {
        "Y" => "the received samples, by antenna, symbol and block",
        "Yf" => "the received samples, by frequency, antenna, symbol and block",
        "Yd" => "the samples received with the surface off",
        "Ys" => "the samples that the surface's own receive chains sensed",
        "S" or "P" => "the reflection coefficient of each element in each block",
        "S0" => "the fixed scattering matrix of a group",
        "W" => "the code: what each transmit antenna's symbols are multiplied by in each block; ones if there is one antenna",
        "Wd" => "the code of the blocks with the surface off",
        "X" => "the symbols that were sent, a column for each transmit antenna",
        "Phi" => "the weights that combine the elements into the surface's receive chains in each block",
        "pilots" => "the known symbols of the stage with the surface off, a column for each user",
        "cascaded" => "the channel through each element, by receive antenna, element and transmit antenna",
        "frequency" => "the frequency of each point of the sweep, in hertz",
        "states" => "the state of each element in each reading, from 0",
        "response" => "the complex channel of each reading, by frequency, receive and transmit antenna",
        "powerDb" => "the power of each reading, in dB",
        _ => null,
    };
}

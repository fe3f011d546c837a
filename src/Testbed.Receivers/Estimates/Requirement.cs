namespace Testbed.Receivers;

/// <summary>Conditions written with their numbers.</summary>
internal static class Requirement
{
    public static Condition AtLeast(string what, long value, long needed, string cure) => new($"{what} ({value} ≥ {needed})", value >= needed, cure);
}

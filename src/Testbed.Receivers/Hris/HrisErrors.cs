namespace Testbed.Receivers;

/// <summary>The expected squared errors of an HRIS estimate.</summary>
internal readonly record struct HrisErrors(double Cascaded, double G, double H)
{
    public static HrisErrors operator +(HrisErrors a, HrisErrors b) => new(a.Cascaded + b.Cascaded, a.G + b.G, a.H + b.H);
}

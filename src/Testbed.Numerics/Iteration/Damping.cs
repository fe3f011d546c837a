namespace Testbed.Numerics;

/// <summary>Levenberg and Marquardt's λ, the share of its diagonal that is added to a normal matrix.</summary>
/// <param name="Value">λ.</param>
/// <param name="Easing">What a good step divides it by, down to <paramref name="Least"/>.</param>
/// <param name="Least">The least λ.</param>
/// <param name="Stiffening">What a poor step multiplies it by, to <paramref name="LeastAfterFailure"/> or more.</param>
/// <param name="LeastAfterFailure">A λ that is felt at once, however far it had been eased.</param>
internal readonly record struct Damping(double Value, double Easing, double Least, double Stiffening, double LeastAfterFailure)
{
    public Damping Eased => this with { Value = Math.Max(Value / Easing, Least) };

    public Damping Stiffened => this with { Value = Math.Max(Value * Stiffening, LeastAfterFailure) };
}

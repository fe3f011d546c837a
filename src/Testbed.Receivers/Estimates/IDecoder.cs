namespace Testbed.Receivers;

/// <summary>
/// A receiver that has done all the work that depends on the schedule alone. It may keep scratch
/// memory, so each thread needs its own.
/// </summary>
public interface IDecoder
{
    /// <summary>Decodes one capture with the shapes and the schedule that this decoder was prepared for.</summary>
    Estimate Decode(ArraySet blocks);
}

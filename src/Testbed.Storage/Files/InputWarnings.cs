namespace Testbed.Storage;

/// <summary>
/// Carries what a reader had to assume or pass over to whoever started the work. Files are read at every depth, down to
/// the settings, so the listener follows the flow of control and is no parameter.
/// </summary>
internal sealed class InputWarnings : IDisposable
{
    private static readonly AsyncLocal<InputWarnings?> Current = new();
    private readonly InputWarnings? _outer = Current.Value;
    private readonly HashSet<string> _told = [];
    private readonly Action<string> _listener;

    private InputWarnings(Action<string> listener) => _listener = listener;

    /// <summary>Until it is disposed of, this listener alone hears each warning, once.</summary>
    public static InputWarnings Listen(Action<string> listener) => Current.Value = new InputWarnings(listener);

    public static void Tell(string warning)
    {
        if (Current.Value is not { } current)
        {
            return;
        }

        lock (current._told)
        {
            if (current._told.Add(warning))
            {
                current._listener(warning);
            }
        }
    }

    public void Dispose() => Current.Value = _outer;
}

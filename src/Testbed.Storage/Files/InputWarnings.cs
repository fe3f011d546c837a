namespace Testbed.Storage;

/// <summary>
/// What readers had to assume or pass over during one command or job. Files are read at every depth, down to the
/// settings, so the list follows the flow of control and is no parameter.
/// </summary>
internal sealed class InputWarnings : IDisposable
{
    private static readonly AsyncLocal<InputWarnings?> Flow = new();
    private readonly InputWarnings? _outer = Flow.Value;
    private readonly List<string> _told = [];
    private Action<string>? _listener;

    /// <summary>The list that is being kept, if any.</summary>
    public static InputWarnings? Current => Flow.Value;

    public string[] Told
    {
        get
        {
            lock (_told)
            {
                return [.. _told];
            }
        }
    }

    /// <summary>Starts a new list, which lasts until it is disposed of. The listener hears each warning once.</summary>
    public static InputWarnings Listen(Action<string>? listener = null) =>
        Flow.Value = new InputWarnings { _listener = listener };

    public static void Tell(string warning)
    {
        if (Current is not { } current)
        {
            return;
        }

        lock (current._told)
        {
            if (!current._told.Contains(warning))
            {
                current._told.Add(warning);
                current._listener?.Invoke(warning);
            }
        }
    }

    /// <summary>
    /// For a listener that could not exist before the first files were read; it hears those that nobody has heard.
    /// </summary>
    public void Attach(Action<string> listener)
    {
        Array.ForEach(_listener is null ? Told : [], listener);
        _listener = listener;
    }

    public void Dispose() => Flow.Value = _outer;
}

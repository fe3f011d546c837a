using Testbed.Storage;

namespace Testbed.Tests.Storage;

internal static class Heard
{
    /// <summary>The warnings that readers give during an action, joined.</summary>
    public static string During(Action action)
    {
        List<string> warnings = [];
        using var listening = InputWarnings.Listen(warnings.Add);
        action();
        return string.Join('\n', warnings);
    }
}

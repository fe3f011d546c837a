namespace Testbed.Tests.Support;

/// <summary>Looks at Linux processes.</summary>
public static class Processes
{
    /// <summary>Whether it still runs; one that has ended and waits to be collected does not.</summary>
    public static bool IsAlive(string pid)
    {
        try
        {
            return pid.Length > 0 && !File.ReadAllText($"/proc/{pid}/stat").Contains(") Z", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            return false;
        }
    }
}

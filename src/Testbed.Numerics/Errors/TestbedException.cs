namespace Testbed.Numerics;

/// <summary>A failure that the user can mend: it names the cause and the cure.</summary>
public abstract class TestbedException : Exception
{
    /// <summary>A failure with its cause, its cure, and the exception behind it, if any.</summary>
    protected TestbedException(string cause, string cure, Exception? inner)
        : base($"{cause} {cure}", inner)
    {
        Cause = cause;
        Cure = cure;
    }

    /// <summary>What was wrong and where, as a sentence.</summary>
    public string Cause { get; }

    /// <summary>What to do about it, as a sentence.</summary>
    public string Cure { get; }
}

/// <summary>A file, setting or array that cannot be used (exit code 2).</summary>
public sealed class BadInputException(string cause, string cure, Exception? inner = null)
    : TestbedException(cause, cure, inner);

/// <summary>A board, radio or instrument that is missing or does not behave (exit code 3).</summary>
public class DeviceFaultException(string cause, string cure, Exception? inner = null)
    : TestbedException(cause, cure, inner);

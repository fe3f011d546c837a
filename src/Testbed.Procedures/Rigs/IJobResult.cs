namespace Testbed.Procedures;

internal enum ExitCode
{
    Done = 0,
    Bug = 1,
    BadInput = 2,
    DeviceFault = 3,
    Untrusted = 4,
    Interrupted = 130,
}

/// <summary>The result of a procedure: the content of its result.json, and the same in words.</summary>
internal interface IJobResult
{
    /// <summary>What was wrong and what to do; any of them ends a command with <see cref="Failure"/>.</summary>
    IReadOnlyList<string> Doubts { get; }

    ExitCode Failure => ExitCode.Untrusted;

    /// <summary>Names and values, for the terminal and the report alike; a row without a value does not apply.</summary>
    IEnumerable<(string Name, string? Value)> Summary();

    /// <summary>A table to show with them, header first; empty for none.</summary>
    IEnumerable<string[]> Table() => [];
}

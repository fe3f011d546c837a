namespace Testbed.Devices;

/// <summary>How patient a <see cref="Link"/> is.</summary>
internal sealed record LinkOptions
{
    /// <summary>An Arduino Mega resets on opening, and its bootloader then stays for over 5 s after each byte that it gets.</summary>
    public const double UsualBootMs = 6500;

    /// <summary>The wait for an answer, beyond the time that the bytes take on the wire.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMilliseconds(500);

    /// <summary>Further attempts after the first.</summary>
    public int Retries { get; init; } = 8;

    /// <summary>How long a lost port may take to come back.</summary>
    public TimeSpan ReconnectTime { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>The wire's rate; null for a link without a serial line.</summary>
    public int? Baud { get; init; } = Ports.DefaultBaud;

    /// <summary>The silence that lets a bootloader end, kept once if a new connection answers nothing.</summary>
    public TimeSpan BootTime { get; init; }

    /// <summary>What the user should check when the device does not answer.</summary>
    public string Cure { get; init; } = "Check its power and cable, and that the port, the driver and surface.baud are the board's; raise surface.timeoutMs for a slow link.";
}

/// <summary>An attempt that failed and is worth another. The message is a clause, such as "no answer to ?Pattern".</summary>
internal sealed class BadAnswerException(string message, string? cure = null) : Exception(message)
{
    /// <summary>What to do if it keeps failing so; null leaves that to the link.</summary>
    public string? Cure => cure;
}

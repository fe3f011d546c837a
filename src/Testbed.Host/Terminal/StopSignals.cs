using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Extensions.Hosting;

namespace Testbed.Host;

/// <summary>What the host does not do about signals: a closed terminal stops the work as Ctrl+C does, and work that will not stop can be abandoned.</summary>
internal sealed class StopSignals : IDisposable
{
    // Time enough to switch the transmitter off, so that a nervous second Ctrl+C does no harm.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private readonly Stopwatch _sinceInterrupt = new();
    private readonly PosixSignalRegistration _hangUp, _interrupt;

    public StopSignals(IHostApplicationLifetime lifetime)
    {
        // Under nohup the signal stays ignored, and this is never called.
        _hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, context =>
        {
            context.Cancel = true;
            lifetime.StopApplication();
        });
        _interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Interrupted());
    }

    public void Dispose()
    {
        _hangUp.Dispose();
        _interrupt.Dispose();
    }

    private void Interrupted()
    {
        _sinceInterrupt.Start();
        if (_sinceInterrupt.Elapsed > Patience)
        {
            string showCursor = Console.IsErrorRedirected ? "" : "\e[?25h\n";
            Console.Error.WriteLine($"{showCursor}error: Ended without waiting for the work to stop.\n       If devices were in use, check that the transmitter is off.");
            Environment.Exit((int)ExitCode.Interrupted);
        }
    }
}

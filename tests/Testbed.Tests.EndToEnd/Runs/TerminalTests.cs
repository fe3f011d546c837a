using Testbed.Storage;

namespace Testbed.Tests.EndToEnd;

public sealed class TerminalTests : IDisposable
{
    // Starts a slow run on a terminal; once it is capturing, types Ctrl+C or closes the terminal.
    private const string OnTerminal = """
        import fcntl, os, pty, signal, struct, sys, termios
        program, out, how = sys.argv[1:]
        pid, terminal = pty.fork()
        if pid == 0:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.signal(signal.SIGHUP, signal.SIG_DFL)
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
            os.execvpe("dotnet", ["dotnet", program, "run", "--out", out, "--set", "surface.settleTimeMs=2000"], {"TERM": "xterm", **{k: v for k, v in os.environ.items() if k.startswith(("PATH", "DOTNET", "HOME"))}})
        seen = b""
        while b"Capturing" not in seen:
            seen += os.read(terminal, 65536)
        if how == "type":
            os.write(terminal, b"\x03")
            try:
                while more := os.read(terminal, 65536):
                    seen += more
            except OSError:
                pass
        os.close(terminal)
        print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)
        sys.stdout.buffer.write(seen)
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [NeedsFact("linux", "python:pty")]
    public void A_terminal_that_closes_stops_the_run_as_Ctrl_C_does() => Stop("close");

    [NeedsFact("linux", "python:pty")]
    public void After_Ctrl_C_the_bar_does_not_erase_how_to_carry_on()
    {
        string screen = Stop("type");

        // The bar clears its own lines last, so it must have been drawn again below the warning.
        Assert.Matches(@"(?s)warning: Stopped with \d+ readings kept\. Carry on with: testbed resume \S+\r\n.*Capturing", screen);
    }

    private string Stop(string how)
    {
        var run = new RunFolder(_folder.PathTo("run"));
        string[] output = Tool.Python(OnTerminal, Tool.TestbedPath, run.Root, how).Output.Split('\n', 2);
        Assert.Equal(("130", RunStatus.Interrupted), (output[0], run.ReadRecord().Status));
        return output[1];
    }
}

using System.Text;
using Testbed.Devices;

namespace Testbed.Tests.Devices;

/// <summary>An Open Source RIS with no thread and no clock: it acts only while the driver waits, and a wait for nothing ends at once.</summary>
internal sealed class ScriptedBoard : ITransport
{
    public const string Banner = "\nOpen Source RIS\nFirmware version: 1.1\nSerial no.:  12\nRow count: 16\nColumn count: 16\n\n#READY!\n";
    public static readonly string Zeros = new('0', 64);
    private readonly Queue<string> _commands = new();
    private readonly Queue<byte> _output = new();
    private bool _justAsked;

    public string Name => "scripted";

    public string Held { get; set; } = Zeros;

    public string? Serial { get; set; } = " 12";

    public List<string> Heard { get; } = [];

    /// <summary>The number of the driver's waits that the board lets pass before it acts again.</summary>
    public int Stalls { get; set; }

    public bool Unplugged { get; set; }

    public Func<string, string> OnCommand { get; set; } = command => command;

    public Func<string, string> OnAnswer { get; set; } = answer => answer;

    /// <summary>Commands that came while an earlier one was still unanswered.</summary>
    public int Overruns { get; private set; }

    public void Emit(string text) => Array.ForEach(Encoding.Latin1.GetBytes(text), _output.Enqueue);

    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (Unplugged)
        {
            Unplugged = false;
            throw new IOException("unplugged");
        }

        _justAsked = true;
        Overruns += _commands.Count > 0 ? 1 : 0;
        Heard.Add(Encoding.ASCII.GetString(bytes));
        _commands.Enqueue(OnCommand(Heard[^1]));
    }

    public int Read(Span<byte> buffer, TimeSpan timeout)
    {
        // On a loaded machine the driver's time may be up before it starts to wait.
        if ((timeout > TimeSpan.Zero || _justAsked) && _output.Count == 0 && _commands.Count > 0)
        {
            _justAsked = false;
            Emit(Stalls-- > 0 ? "" : OnAnswer(Execute(_commands.Dequeue().ToUpperInvariant())));
        }

        int count = Math.Min(_output.Count, buffer.Length);
        foreach (ref byte value in buffer[..count])
        {
            value = _output.Dequeue();
        }

        return count;
    }

    public void Dispose()
    {
    }

    private string Execute(string command)
    {
        if (command is ['!', '0', 'X', .. { Length: 64 } digits, '\n'])
        {
            Held = digits;
            return "#OK\n";
        }

        return command switch
        {
            "?PATTERN\n" => $"#0X{Held}\n",
            "?VEXT\n" => "#09.14 V\n",
            "?SERIALNO\n" when Serial is not null => $"#SerNo: {Serial}\n",
            _ => "",
        };
    }
}

using System.Text;

namespace Testbed.Simulation;

/// <summary>An Open Source RIS with firmware 1.1, as its manual describes it. It shares no code with the driver, so that a mistake in one shows.</summary>
internal sealed class OpenSourceRisEmulator(Panel panel) : BoardEmulator
{
    private const int LongestCommand = 128, Digits = 64;
    private readonly StringBuilder _command = new();
    private string _digits = "";

    public override void Reset()
    {
        _command.Clear();
        Latch(new string('0', Digits));
    }

    public override void Start() => Say($"\nOpen Source RIS\nFirmware version: 1.1\nSerial no.: {panel.Info.Serial,3}\nRow count: 16\nColumn count: 16\n\n#READY!");

    public override void Receive(ReadOnlySpan<byte> bytes)
    {
        foreach (byte value in bytes)
        {
            char letter = (char)value;
            if (_command.Length == 0 ? letter is '!' or '?' : _command.Length < LongestCommand && char.IsAsciiLetterOrDigit(letter))
            {
                _command.Append(char.ToUpperInvariant(letter));
                continue;
            }

            // Any other byte, even a carriage return, spoils the command.
            string command = _command.ToString();
            _command.Clear();
            if (letter == '\n' && Execute(command))
            {
                // One command at a time: what was sent before the answer is lost.
                return;
            }
        }
    }

    private bool Execute(string command)
    {
        switch (command)
        {
            case ['!', '0', 'X', .. var digits] when digits.Length == Digits && digits.All(char.IsAsciiHexDigit):
                Latch(digits);
                Say("#OK");
                return true;
            case "?PATTERN":
                Say($"#0X{_digits}");
                return true;
            case "?SERIALNO":
                Say($"#SerNo: {panel.Info.Serial,3}");
                return true;
            case "?VEXT":
                Say("#09.00 V");
                return true;
            case "!RESET":
                Hardware.Reboot();
                return true;
            default:
                return false;
        }
    }

    private void Latch(string digits)
    {
        byte[] packed = Convert.FromHexString(_digits = digits);
        int[] states = new int[8 * packed.Length];
        for (int n = 0; n < states.Length; n++)
        {
            states[n] = (packed[n >> 3] >> (7 - (n & 7))) & 1;
        }

        panel.Latch(new SurfacePattern(states));
    }

    private void Say(string line) => Hardware.Send(Encoding.ASCII.GetBytes(line + "\n"));
}

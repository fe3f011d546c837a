using System.Globalization;
using System.Text;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>Writes states and beam numbers in a profile's encoding.</summary>
internal sealed class StateWriter(BoardProfile profile, int states, byte[] separator)
{
    /// <summary>The number that is sent for each state.</summary>
    public int[] Values { get; } = [.. profile.Values.Count > 0 ? profile.Values : Enumerable.Range(0, states)];

    /// <summary>The bits of the largest of those numbers.</summary>
    public int Bits => field > 0 ? field : field = HexStates.Bits(Values.Max() + 1);

    public ReadOnlySpan<byte> Separator => separator;

    public void Write(ReadOnlySpan<int> sent, List<byte> to)
    {
        if (profile.Encoding is StateEncoding.Packed or StateEncoding.Hex)
        {
            WriteBytes(Pack(sent), to);
            return;
        }

        Span<byte> digits = stackalloc byte[12];
        for (int i = 0; i < sent.Length; i++)
        {
            int value = Values[sent[i]];
            to.AddRange(i == 0 ? [] : separator);
            if (profile.Encoding == StateEncoding.Digits)
            {
                value.TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture);
                to.AddRange(digits[..length]);
            }
            else if (profile.Encoding == StateEncoding.Bytes)
            {
                to.Add((byte)value);
            }
            else
            {
                for (int bit = 0; bit < Bits; bit++)
                {
                    to.Add((byte)('0' + Bit(value, bit)));
                }
            }
        }
    }

    public void WriteBeam(int number, int digits, List<byte> to)
    {
        if (profile.Encoding is StateEncoding.Digits)
        {
            to.AddRange(Encoding.ASCII.GetBytes(number.ToString(CultureInfo.InvariantCulture).PadLeft(digits, '0')));
        }
        else
        {
            WriteBytes([(byte)number], to);
        }
    }

    // The bit of a number that travels in that place.
    private int Bit(int value, int place) => (value >> (profile.BitOrder == BitOrder.Msb ? Bits - 1 - place : place)) & 1;

    private byte[] Pack(ReadOnlySpan<int> sent)
    {
        var (bits, fromTop) = (Bits, profile.BitOrder == BitOrder.Msb ? 7 : 0);
        byte[] packed = new byte[((sent.Length * bits) + 7) / 8];
        int at = 0;
        foreach (int state in sent)
        {
            for (int bit = 0; bit < bits; bit++, at++)
            {
                packed[at / 8] |= (byte)(Bit(Values[state], bit) << ((at % 8) ^ fromTop));
            }
        }

        return packed;
    }

    private void WriteBytes(ReadOnlySpan<byte> bytes, List<byte> to)
    {
        if (profile.Encoding != StateEncoding.Hex)
        {
            to.AddRange(bytes);
            return;
        }

        for (int i = 0; i < bytes.Length; i++)
        {
            to.AddRange(i == 0 ? [] : separator);
            to.AddRange("0123456789ABCDEF"u8[bytes[i] >> 4], "0123456789ABCDEF"u8[bytes[i] & 15]);
        }
    }
}

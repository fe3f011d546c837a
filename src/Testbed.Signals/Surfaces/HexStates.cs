using System.Numerics;

namespace Testbed.Signals;

/// <summary>A pattern as one hexadecimal number, whose top bits are the state of element 1.</summary>
internal static class HexStates
{
    /// <summary>The bits that one element takes.</summary>
    public static int Bits(int states) => BitOperations.Log2((uint)Math.Max(states - 1, 1)) + 1;

    public static int Digits(int elements, int bits) => ((elements * bits) + 3) / 4;

    /// <summary>Upper-case digits without a prefix; no element may be off.</summary>
    public static string Format(ReadOnlySpan<int> states, int bits = 1)
    {
        char[] digits = new char[Digits(states.Length, bits)];
        int held = (4 * digits.Length) - (states.Length * bits), value = 0, at = 0;
        foreach (int state in states)
        {
            value = (value << bits) | state;
            for (held += bits; held >= 4; held -= 4)
            {
                digits[at++] = "0123456789ABCDEF"[(value >> (held - 4)) & 15];
            }
        }

        return new string(digits);
    }

    /// <summary>Null unless these are exactly the hexadecimal digits of that many elements.</summary>
    public static int[]? Parse(ReadOnlySpan<char> digits, int elements, int bits = 1)
    {
        if (digits.Length != Digits(elements, bits))
        {
            return null;
        }

        int[] states = new int[elements];
        int padding = (4 * digits.Length) - (elements * bits), held = -padding, value = 0, at = 0;
        foreach (char digit in digits)
        {
            value = (value << 4) | (digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10);
            if (!char.IsAsciiHexDigit(digit) || (held < 0 && value >> (4 - padding) != 0))
            {
                return null;
            }

            for (held += 4; held >= bits; held -= bits)
            {
                states[at++] = (value >> (held - bits)) & ((1 << bits) - 1);
            }
        }

        return states;
    }
}

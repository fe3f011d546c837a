using System.Globalization;

namespace Testbed.Simulation;

/// <summary>Reads bytes as one of a profile's commands: the reverse of what the driver does.</summary>
internal sealed class CommandMatch(BoardProtocol protocol, Dictionary<int, int> stateOfValue, byte[] bytes)
{
    private readonly List<(int Element, int State)> _states = [];
    private readonly byte[] _separator = protocol.Writer.Separator.ToArray();

    /// <summary>The bytes that have been read.</summary>
    public int Length { get; private set; }

    /// <summary>Whether it failed only for want of more bytes.</summary>
    public bool IsShort { get; private set; }

    public IReadOnlyList<(int Element, int State)> States => _states;

    private StateEncoding Encoding => protocol.Profile.Encoding;

    public bool Matches(IEnumerable<CommandPart> command) => command.All(part => part switch
    {
        FixedBytes plain => Skip(plain.Bytes),
        BeamNumber beam =>
            Keep(
                0,
                (Encoding == StateEncoding.Digits ? Decimal(beam.Digits > 1 ? beam.Digits : 7) : Byte()) - protocol.Profile.FirstBeam),
        StatePlaces places => Places(places),
        _ => false,
    });

    private int? Next()
    {
        IsShort = Length == bytes.Length;
        return IsShort ? null : bytes[Length++];
    }

    private bool Skip(byte[] expected) => Array.TrueForAll(expected, value => Next() == value);

    private bool Keep(int element, int? state)
    {
        _states.Add((element, state ?? -1));
        return state >= 0 && state < protocol.Info.Table.States;
    }

    private int? Digit(int radix) =>
        Next() is { } letter
            && "0123456789ABCDEF".IndexOf(char.ToUpperInvariant((char)letter), 0, radix) is >= 0 and var digit
            ? digit
            : null;

    private int? Byte() => Encoding == StateEncoding.Hex ? Digit(16) is { } high ? (16 * high) + Digit(16) : null : Next();

    private int? Decimal(int mostCharacters)
    {
        int start = Length;
        bool Belongs(char letter) => char.IsAsciiDigit(letter) || (Length == start && letter == '-');
        while (Length < bytes.Length && Length - start < mostCharacters && Belongs((char)bytes[Length]))
        {
            Length++;
        }

        bool isNumber = int.TryParse(
            bytes.AsSpan(start..Length), NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int value);
        IsShort = !isNumber && Length == bytes.Length;
        return isNumber ? value : null;
    }

    private bool Places(StatePlaces places)
    {
        bool msb = protocol.Profile.BitOrder == BitOrder.Msb,
        packed = Encoding is StateEncoding.Packed or StateEncoding.Hex;
        int bits = protocol.Writer.Bits, bitsRead = 0;
        int? held = 0;
        for (int place = 0; place < places.Count; place++)
        {
            int? value = !packed && place > 0 && !Skip(_separator) ? null
                : Encoding == StateEncoding.Digits ? Decimal(_separator.Length == 0 ? 1 : 7)
                : Encoding == StateEncoding.Bytes ? Next()
                : Bits();
            if (value is null
                || !Keep(protocol.Order[places.First + place], stateOfValue.GetValueOrDefault(value.Value, -1)))
            {
                return false;
            }
        }

        return true;

        int? Bits()
        {
            int? value = 0;
            for (int bit = 0; bit < bits && value is not null; bit++)
            {
                value |= (packed ? PackedBit() : Digit(2)) << (msb ? bits - 1 - bit : bit);
            }

            return value;
        }

        int? PackedBit()
        {
            int at = bitsRead++ % 8;
            held = at > 0 ? held : bitsRead == 1 || Skip(_separator) ? Byte() : null;
            return (held >> (msb ? 7 - at : at)) & 1;
        }
    }
}

using System.Buffers.Binary;
using Testbed.Numerics;

namespace Testbed.Storage;

/// <summary>The type in the tag of a level 5 data element.</summary>
internal enum MatType
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf8 = 16,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>The class in a level 5 variable's flags; those from Int8 to UInt64 are the integers.</summary>
internal enum MatClass
{
    Cell = 1,
    Struct = 2,
    Object = 3,
    Char = 4,
    Sparse = 5,
    Double = 6,
    Single = 7,
    Int8 = 8,
    Int64 = 14,
    UInt64 = 15,
    Opaque = 17,
}

/// <summary>Steps through the tagged elements inside one level 5 variable.</summary>
internal sealed class MatElementReader(CountedStream variable, bool bigEndian)
{
    private int _padding;

    public MatType Type { get; private set; }

    /// <summary>The data of the current element.</summary>
    public CountedStream Data { get; private set; } = new(Stream.Null, 0);

    public bool BigEndian => bigEndian;

    /// <summary>How the current element stores its numbers, which may be narrower than the variable's class.</summary>
    public StoredNumber Number => Type switch
    {
        MatType.Int8 => new('i', 1),
        MatType.UInt8 => new('u', 1),
        MatType.Int16 => new('i', 2, bigEndian),
        MatType.UInt16 => new('u', 2, bigEndian),
        MatType.Int32 => new('i', 4, bigEndian),
        MatType.UInt32 => new('u', 4, bigEndian),
        MatType.Int64 => new('i', 8, bigEndian),
        MatType.UInt64 => new('u', 8, bigEndian),
        MatType.Single => new('f', 4, bigEndian),
        MatType.Double => new('f', 8, bigEndian),
        _ => throw new InvalidDataException($"an element of type {(int)Type} stands where numbers are expected"),
    };

    public static uint ReadWord(Stream stream, bool bigEndian)
    {
        Span<byte> bytes = stackalloc byte[4];
        stream.ReadExactly(bytes);
        return bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
    }

    public void Next()
    {
        Data.CopyTo(Stream.Null);
        variable.ReadBytes(_padding);

        // Up to four bytes of data share their eight with the tag.
        uint word = ReadWord(variable, bigEndian);
        bool small = word >> 16 != 0;
        long bytes = small ? word >> 16 : ReadWord(variable, bigEndian);
        if (bytes > Math.Min(variable.Remaining, small ? 4 : uint.MaxValue))
        {
            throw new InvalidDataException("an element is longer than its variable");
        }

        (Type, Data, _padding) = ((MatType)(word & 0xFFFF), new CountedStream(variable, bytes), (int)(small ? 4 - bytes : -bytes & 7));
    }

    /// <summary>The next element's bytes, of which there may be at most <paramref name="most"/>.</summary>
    public byte[] NextBytes(long most)
    {
        Next();
        return Data.Remaining <= most ? Data.ReadBytes(Data.Remaining) : throw new InvalidDataException("a name or a text is too long");
    }

    /// <summary>The next element as whole numbers, of which there may be at most <paramref name="most"/>.</summary>
    public long[] NextIntegers(long most)
    {
        Next();
        var number = Number;
        if (Data.Remaining / number.Bytes > most)
        {
            throw new InvalidDataException($"a list of sizes or indices has more than {most} entries");
        }

        byte[] bytes = Data.ReadBytes(Data.Remaining);
        return [.. Enumerable.Range(0, bytes.Length / number.Bytes).Select(i => (long)number.Decode(bytes.AsSpan(i * number.Bytes, number.Bytes)))];
    }

    /// <summary>Steps to an element that must hold exactly <paramref name="count"/> numbers.</summary>
    public void NextValues(string name, double count)
    {
        Next();
        if (Data.Remaining != count * Number.Bytes)
        {
            throw new InvalidDataException($"'{name}' does not hold as many values as its shape needs");
        }
    }

    public void ReadInto(ComplexArray array, ValueParts parts) => Number.Read(Data, array, parts, columnMajor: true);
}

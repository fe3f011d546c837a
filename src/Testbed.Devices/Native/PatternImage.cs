using System.Buffers;
using System.Buffers.Binary;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>A pattern as the native protocol carries it: planes in rising order, each a tag, a 32-bit length and its bytes.</summary>
internal static class PatternImage
{
    private const int PlaneHeader = 5;

    private enum Plane : byte
    {
        States = 1,
        Off,
        Scattering,
        Combiner,
        CombinerOff,
        PowerSplit,
    }

    /// <summary>The length of the board's longest image.</summary>
    public static long MaxLength(NativeDescriptor board)
    {
        long elements = board.Elements, inputs = board.SensingChains * elements;
        return PlaneHeader + Bytes(elements, board.Bits)
            + (board.Has(NativeFeatures.Off) ? PlaneHeader + Bytes(elements, 1) : 0)
            + (board.Has(NativeFeatures.Scattering) ? PlaneHeader + (8 * elements * board.GroupSize) : 0)
            + (inputs > 0 ? (3 * PlaneHeader) + Bytes(inputs, 16) + Bytes(inputs, 1) + 2 : 0);
    }

    /// <summary>The image of a pattern that <see cref="SurfaceInfo.Check"/> accepts; planes that hold their default are left out.</summary>
    public static byte[] Encode(SurfacePattern pattern, int bits)
    {
        var image = new ArrayBufferWriter<byte>();
        AddIndices(image, Plane.States, Plane.Off, pattern.States, bits);
        if (pattern.Scattering is { Data: var entries })
        {
            var plane = Add(image, Plane.Scattering, 8L * entries.Length);
            for (int i = 0; i < entries.Length; i++)
            {
                BinaryPrimitives.WriteInt32LittleEndian(plane[(8 * i)..], (int)(entries[i].Real * SurfacePattern.ScatteringSteps));
                BinaryPrimitives.WriteInt32LittleEndian(plane[((8 * i) + 4)..], (int)(entries[i].Imaginary * SurfacePattern.ScatteringSteps));
            }
        }

        if (pattern.Combiner is { Length: > 0 } combiner)
        {
            AddIndices(image, Plane.Combiner, Plane.CombinerOff, combiner, 16);
        }

        if (pattern.PowerSplit != 1)
        {
            BinaryPrimitives.WriteUInt16LittleEndian(Add(image, Plane.PowerSplit, 2), (ushort)Math.Round(pattern.PowerSplit * SurfacePattern.PowerSplitSteps));
        }

        return image.WrittenSpan.ToArray();
    }

    /// <summary>The pattern in an image, or null when the board must refuse it.</summary>
    public static SurfacePattern? Decode(ReadOnlySpan<byte> image, NativeDescriptor board)
    {
        SurfacePattern? pattern = null;
        for (byte previous = 0; !image.IsEmpty;)
        {
            if (image.Length < PlaneHeader || image[0] <= previous || BinaryPrimitives.ReadUInt32LittleEndian(image[1..]) > image.Length - PlaneHeader)
            {
                return null;
            }

            var data = image.Slice(PlaneHeader, BinaryPrimitives.ReadInt32LittleEndian(image[1..]));
            previous = image[0];
            pattern = (Plane)previous == Plane.States ? ReadStates(data, board) : pattern is null ? null : With(pattern, (Plane)previous, data, board);
            if (pattern is null)
            {
                return null;
            }

            image = image[(PlaneHeader + data.Length)..];
        }

        return pattern;
    }

    private static SurfacePattern? ReadStates(ReadOnlySpan<byte> data, NativeDescriptor board) =>
        Unpack(data, board.Elements, board.Bits) is { } states && !states.AsSpan().ContainsAnyExceptInRange(0, board.States - 1) ? new(states) : null;

    private static SurfacePattern? With(SurfacePattern pattern, Plane plane, ReadOnlySpan<byte> data, NativeDescriptor board) => plane switch
    {
        Plane.Off when board.Has(NativeFeatures.Off) && SwitchOff(pattern.States, data) => pattern,
        Plane.Scattering when board.Has(NativeFeatures.Scattering) && ReadScattering(data, board) is { } matrix => pattern with { Scattering = matrix },
        Plane.Combiner when board.SensingChains > 0 && Unpack(data, board.SensingChains * board.Elements, 16) is { } phases => pattern with { Combiner = phases },
        Plane.CombinerOff when pattern.Combiner is { } phases && SwitchOff(phases, data) => pattern,
        Plane.PowerSplit when board.SensingChains > 0 && Unpack(data, 1, 16) is [<= SurfacePattern.PowerSplitSteps and var steps] =>
            pattern with { PowerSplit = (double)steps / SurfacePattern.PowerSplitSteps },
        _ => null,
    };

    private static ComplexMatrix? ReadScattering(ReadOnlySpan<byte> data, NativeDescriptor board)
    {
        long rowBytes = 8L * board.GroupSize;
        if (data.Length != rowBytes * board.GroupSize && data.Length != rowBytes * board.Elements)
        {
            return null;
        }

        var matrix = new ComplexMatrix((int)(data.Length / rowBytes), board.GroupSize);
        for (int i = 0; i < matrix.Data.Length; i++)
        {
            matrix.Data[i] = new Complex(BinaryPrimitives.ReadInt32LittleEndian(data[(8 * i)..]), BinaryPrimitives.ReadInt32LittleEndian(data[((8 * i) + 4)..])) / SurfacePattern.ScatteringSteps;
        }

        return matrix;
    }

    private static bool SwitchOff(int[] values, ReadOnlySpan<byte> mask)
    {
        if (mask.Length != Bytes(values.Length, 1))
        {
            return false;
        }

        for (int i = 0; i < values.Length; i++)
        {
            values[i] = ((mask[i >> 3] >> (i & 7)) & 1) == 1 ? SurfacePattern.Off : values[i];
        }

        return true;
    }

    private static int[]? Unpack(ReadOnlySpan<byte> data, int count, int bits)
    {
        if (data.Length != Bytes(count, bits))
        {
            return null;
        }

        int[] values = new int[count];
        for (int i = 0, next = 0, held = 0, window = 0; i < count; i++, held -= bits, window >>= bits)
        {
            for (; held < bits; held += 8)
            {
                window |= data[next++] << held;
            }

            values[i] = window & ((1 << bits) - 1);
        }

        return values;
    }

    private static void AddIndices(ArrayBufferWriter<byte> image, Plane plane, Plane offPlane, int[] values, int bits)
    {
        var packed = Add(image, plane, Bytes(values.Length, bits));
        int next = 0, held = 0, window = 0;
        foreach (int value in values)
        {
            window |= Math.Max(value, 0) << held;
            for (held += bits; held >= 8; held -= 8, window >>= 8)
            {
                packed[next++] = (byte)window;
            }
        }

        if (held > 0)
        {
            packed[next] = (byte)window;
        }

        if (values.Contains(SurfacePattern.Off))
        {
            var mask = Add(image, offPlane, Bytes(values.Length, 1));
            for (int i = 0; i < values.Length; i++)
            {
                mask[i >> 3] |= (byte)(values[i] == SurfacePattern.Off ? 1 << (i & 7) : 0);
            }
        }
    }

    // The span is zeroed, and valid until the next plane is added.
    private static Span<byte> Add(ArrayBufferWriter<byte> image, Plane plane, long length)
    {
        if (image.WrittenCount + length > NativeProtocol.MaxTransferBytes)
        {
            throw new BadInputException($"One pattern would take more than {NativeProtocol.MaxTransferBytes >> 20} MB on the wire.", "Use fewer elements, smaller groups or fewer sensing chains.");
        }

        var span = image.GetSpan(PlaneHeader + (int)length)[..(PlaneHeader + (int)length)];
        span[0] = (byte)plane;
        BinaryPrimitives.WriteInt32LittleEndian(span[1..], (int)length);
        image.Advance(span.Length);
        return span[PlaneHeader..];
    }

    private static long Bytes(long count, int bits) => ((count * bits) + 7) / 8;
}

using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>What a board says about itself in its answer to HELLO.</summary>
internal sealed record NativeDescriptor(int Rows, int Columns, int States)
{
    private enum Field : byte
    {
        Rows = 1,
        Columns,
        States,
        MaxPayload,
        Features,
        GroupSize,
        SensingChains,
        SampleFormats,
        ScheduleBytes,
        MinPeriodMicroseconds,
        Serial = 0x40,
        Firmware,
    }

    public int MaxPayload { get; init; } = NativeProtocol.MaxPayload;

    public NativeFeatures Features { get; init; }

    public int GroupSize { get; init; } = 1;

    public int SensingChains { get; init; }

    public SampleFormats SampleFormats { get; init; }

    /// <summary>The room for a stored schedule; 0 when the board stores none.</summary>
    public int ScheduleBytes { get; init; }

    public int MinPeriodMicroseconds { get; init; } = 1;

    public string Serial { get; init; } = "";

    public string Firmware { get; init; } = "";

    public int Elements => Rows * Columns;

    /// <summary>The bits that one state takes in a pattern image.</summary>
    public int Bits => BitOperations.Log2((uint)States - 1) + 1;

    /// <summary>Why no board can be like this, or null when one can.</summary>
    public string? Flaw =>
        Rows < 1 || Columns < 1 || (long)Rows * Columns > NativeProtocol.MaxElements ? $"{Rows}×{Columns} elements, where 1 to {NativeProtocol.MaxElements} are allowed"
        : States is < 2 or > 65536 ? $"{States} states, where 2 to 65536 are allowed"
        : MaxPayload is < NativeProtocol.MinPayload or > NativeProtocol.MaxPayload ? $"payloads of {MaxPayload} bytes, where {NativeProtocol.MinPayload} to {NativeProtocol.MaxPayload} are allowed"
        : GroupSize < 1 || Elements % GroupSize != 0 ? $"groups of {GroupSize}, which do not divide {Elements} elements"
        : GroupSize > 1 && !Has(NativeFeatures.Scattering) ? $"groups of {GroupSize} but no scattering"
        : SensingChains > 0 && (SampleFormats & (SampleFormats.Int16 | SampleFormats.Float64)) == 0 ? "sensing chains but no known sample format"
        : 3L * SensingChains * Elements > NativeProtocol.MaxTransferBytes ? $"{SensingChains} sensing chains, whose combiner would pass {NativeProtocol.MaxTransferBytes >> 20} MB"
        : null;

    /// <summary>Reads the fields, passing over those of later revisions; null when they are cut short.</summary>
    public static NativeDescriptor? Parse(ReadOnlySpan<byte> fields)
    {
        var board = new NativeDescriptor(0, 0, 0) { MaxPayload = NativeProtocol.MinPayload };
        while (!fields.IsEmpty)
        {
            if (fields.Length < 2 || fields.Length < 2 + fields[1] || ((Field)fields[0] is >= Field.Rows and <= Field.MinPeriodMicroseconds && fields[1] != 4))
            {
                return null;
            }

            var value = fields.Slice(2, fields[1]);
            uint word = value.Length == 4 ? BinaryPrimitives.ReadUInt32LittleEndian(value) : 0;
            int number = int.CreateSaturating(word);
            board = (Field)fields[0] switch
            {
                Field.Rows => board with { Rows = number },
                Field.Columns => board with { Columns = number },
                Field.States => board with { States = number },
                Field.MaxPayload => board with { MaxPayload = number },
                Field.Features => board with { Features = (NativeFeatures)word },
                Field.GroupSize => board with { GroupSize = number },
                Field.SensingChains => board with { SensingChains = number },
                Field.SampleFormats => board with { SampleFormats = (SampleFormats)word },
                Field.ScheduleBytes => board with { ScheduleBytes = number },
                Field.MinPeriodMicroseconds => board with { MinPeriodMicroseconds = number },
                Field.Serial => board with { Serial = Printable(value) },
                Field.Firmware => board with { Firmware = Printable(value) },
                _ => board,
            };
            fields = fields[(2 + value.Length)..];
        }

        return board;
    }

    public bool Has(NativeFeatures feature) => (Features & feature) != 0;

    public bool CanStepBy(StepSource source) =>
        source == StepSource.Command || (source == StepSource.Timer && Has(NativeFeatures.Timer)) || (source == StepSource.Trigger && Has(NativeFeatures.Trigger));

    public byte[] Encode() =>
    [
        .. Number(Field.Rows, Rows), .. Number(Field.Columns, Columns), .. Number(Field.States, States),
        .. Number(Field.MaxPayload, MaxPayload), .. Number(Field.Features, (int)Features), .. Number(Field.GroupSize, GroupSize),
        .. Number(Field.SensingChains, SensingChains), .. Number(Field.SampleFormats, (int)SampleFormats),
        .. Number(Field.ScheduleBytes, ScheduleBytes), .. Number(Field.MinPeriodMicroseconds, MinPeriodMicroseconds),
        .. Text(Field.Serial, Serial), .. Text(Field.Firmware, Firmware),
    ];

    /// <summary>The board as the rest of the program sees it; until it is calibrated, its phases count as evenly spaced.</summary>
    public SurfaceInfo ToInfo() => new(Rows, Columns, EvenPhases.Table(States))
    {
        Driver = NativeProtocol.Driver,
        Serial = Serial,
        Firmware = Firmware,
        CanSwitchOff = Has(NativeFeatures.Off),
        GroupSize = GroupSize,
        SensingChains = SensingChains,
    };

    private static byte[] Number(Field field, int value) => [(byte)field, 4, .. NativeFrame.Pack([(uint)value])];

    private static byte[] Text(Field field, string value) => [(byte)field, checked((byte)value.Length), .. Encoding.ASCII.GetBytes(value)];

    // The text goes to terminals and logs.
    private static string Printable(ReadOnlySpan<byte> value) => string.Concat(value.ToArray().Select(b => b is >= 0x20 and < 0x7F ? (char)b : '?'));
}

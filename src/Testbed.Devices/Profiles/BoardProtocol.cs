using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>A profile that has been checked: what board it describes, and the bytes of any pattern.</summary>
internal sealed class BoardProtocol
{
    public const string DriverName = "profile";
    public const int MostElements = 65536, MostPlaces = 1 << 18;
    private const int MostCommands = 256, MostPatternBytes = 4 << 20, MostSeparatorBytes = 8;
    private readonly int _states;

    /// <param name="profile">With its shape filled in from any wiring file.</param>
    /// <param name="order">For each place, the element counted from 1, or 0; null is reading order.</param>
    /// <param name="source">The file, for messages.</param>
    public BoardProtocol(BoardProfile profile, IReadOnlyList<int>? order, string source)
    {
        (Profile, Source) = (profile, source);
        Require(
            profile.Then.Count < MostCommands,
            $"'then' lists {profile.Then.Count} commands",
            $"The limit is {MostCommands - 1}.");
        string[] texts = [profile.Send, .. profile.Then];
        PicksBeams = texts.Any(text => text.Contains("{index", StringComparison.OrdinalIgnoreCase));
        _states = PicksBeams ? Beams() : profile.States ?? Math.Max(2, profile.Values.Count);
        var (rows, columns) = PicksBeams ? (1, 1) : Shape();

        // Such a board tells no serial number, so a calibration is tied to its profile's name.
        Info = new SurfaceInfo(rows, columns, EvenTable.Of(_states))
        {
            Driver = DriverName,
            Serial = Path.GetFileNameWithoutExtension(source),
            PicksBeams = PicksBeams,
        };
        Order = order is null || PicksBeams ? [.. Enumerable.Range(0, Info.Elements)] : CheckedOrder(order);
        Writer = new StateWriter(
            profile,
            _states,
            profile.Separator.Length == 0 ? [] : CommandTemplate.Bytes(profile.Separator, Where("separator")));
        Commands = [.. texts.Select((text, i) => Parse(text, i == 0 ? "send" : "then")!)];
        (Expect, ReadBackExpect) = (Parse(profile.Expect, "expect"), Parse(profile.ReadBackExpect, "readBackExpect"));
        (Reject, ReadBack, Start) =
            (Bytes(profile.Reject, "reject"), Bytes(profile.ReadBack, "readBack"), Bytes(profile.Start, "start"));
        CheckEncoding();
        CheckCommands();
    }

    public BoardProfile Profile { get; }

    public string Source { get; }

    /// <summary>
    /// Whether the board only picks among stored beams. It then counts as one element, whose states are the beams.
    /// </summary>
    public bool PicksBeams { get; }

    public SurfaceInfo Info { get; }

    /// <summary>For each place that is sent, the element counted from 0, or -1.</summary>
    public int[] Order { get; }

    public StateWriter Writer { get; }

    public IReadOnlyList<CommandPart[]> Commands { get; }

    public CommandPart[]? Expect { get; }

    public byte[]? Reject { get; }

    public byte[]? ReadBack { get; }

    public CommandPart[]? ReadBackExpect { get; }

    public byte[]? Start { get; }

    /// <summary>Whether the commands name an HTTP method and path.</summary>
    public bool IsHttp => Commands[0][0] is FixedBytes first && HttpTransport.Split(first.Bytes).Path is not null;

    /// <summary>The commands that set a pattern.</summary>
    public byte[][] Encode(SurfacePattern pattern)
    {
        Info.Check(pattern);
        return [.. Commands.Select(command => Fill(command, pattern))];
    }

    public byte[] Fill(CommandPart[] template, SurfacePattern pattern)
    {
        List<byte> bytes = [];
        foreach (var part in template)
        {
            switch (part)
            {
                case FixedBytes plain:
                    bytes.AddRange(plain.Bytes);
                    break;
                case BeamNumber beam:
                    Writer.WriteBeam(Profile.FirstBeam + pattern.States[0], beam.Digits, bytes);
                    break;
                case StatePlaces(var first, var count):
                    Writer.Write(
                        Array.ConvertAll(
                            Order[first..(first + count)], element => element < 0 ? 0 : pattern.States[element]),
                        bytes);
                    break;
            }
        }

        return [.. bytes];
    }

    private string Where(string key) => $"{Source}: '{key}'";

    private CommandPart[]? Parse(string? text, string key) =>
        text is null ? null : CommandTemplate.Parse(text, Order.Length, Where(key));

    private byte[]? Bytes(string? text, string key) => text is null ? null : CommandTemplate.Bytes(text, Where(key));

    private void Require(bool holds, string cause, string cure)
    {
        if (!holds)
        {
            throw new BadInputException($"{Source}: {cause}.", cure);
        }
    }

    private int Beams()
    {
        Require(
            (Profile.Beams ?? Profile.States) is not null,
            "the key 'beams' is missing",
            "With {index}, say how many beams the board stores.");
        return Profile.Beams ?? Profile.States!.Value;
    }

    private (int Rows, int Columns) Shape()
    {
        Require(
            Profile.Beams is null,
            $"'beams' is given, but 'send' is {ByteText.Quote(Profile.Send)}",
            "Put {index} where the beam's number goes.");
        Require(
            Profile is { Rows: not null, Columns: not null },
            "the key 'rows' or 'columns' is missing",
            "Give the board's shape.");
        var (rows, columns) = (Profile.Rows!.Value, Profile.Columns!.Value);
        Require(
            (long)rows * columns <= MostElements,
            $"'rows' and 'columns' make {(long)rows * columns} elements",
            $"The limit is {MostElements}.");
        return (rows, columns);
    }

    private int[] CheckedOrder(IReadOnlyList<int> order)
    {
        string cure =
            $"List each of the elements 1 to {Info.Elements}, counted from 1 in reading order; 0 is an unused place.";
        Require(order.Count <= MostPlaces, $"'order' has {order.Count} places", $"The limit is {MostPlaces}.");
        int? stray = order.Cast<int?>().FirstOrDefault(element => element < 0 || element > Info.Elements);
        Require(stray is null, $"'order' holds {stray}", cure);
        int missing = Enumerable.Range(1, Info.Elements).Except(order).FirstOrDefault();
        Require(missing == 0, $"'order' lacks element {missing}", cure);
        return [.. order.Select(element => element - 1)];
    }

    private void CheckEncoding()
    {
        var (values, encoding) = (Writer.Values, Profile.Encoding);
        Require(
            Writer.Separator.Length <= MostSeparatorBytes,
            "'separator' is too long",
            $"The limit is {MostSeparatorBytes} bytes.");
        if (PicksBeams)
        {
            bool fits = encoding == StateEncoding.Digits
                || (encoding != StateEncoding.Bits && Profile.FirstBeam + _states <= 256);
            Require(
                fits, "'encoding' cannot carry these beams' numbers", "Use digits, or bytes or hex for numbers up to 255.");
            Require(
                Profile.Values.Count == 0,
                "'values' has no meaning with {index}",
                "Leave it out; 'firstBeam' shifts the numbers.");
            return;
        }

        bool isOneEach = values.Length == _states && values.Distinct().Count() == _states;
        Require(isOneEach, $"'values' does not hold {_states} different numbers", "Give one for each of the 'states'.");
        var (least, most, cure) = encoding switch
        {
            StateEncoding.Digits when Writer.Separator.IsEmpty => (0, 9, "Give a 'separator', or another 'encoding'."),
            StateEncoding.Digits => (-999_999, 999_999, "Check 'values'."),
            StateEncoding.Bytes => (0, 255, "Use the 'encoding' packed or digits, or check 'states' and 'values'."),
            _ => (0, 65535, "Check 'values'."),
        };
        Require(
            values.Min() >= least && values.Max() <= most,
            $"the numbers {values.Min()} to {values.Max()} do not fit the 'encoding'",
            cure);
        bool isClear = encoding != StateEncoding.Digits || !Writer.Separator.ContainsAnyInRange((byte)'0', (byte)'9');
        Require(
            isClear,
            $"'separator' is {ByteText.Quote(Writer.Separator)}, which runs into the digits",
            "Use a blank or a comma.");
        Require(
            encoding != StateEncoding.Packed || Writer.Separator.IsEmpty,
            "'separator' has no place in packed bits",
            "Leave it out.");
    }

    private void CheckCommands()
    {
        var parts = Commands.Concat([Expect ?? [], ReadBackExpect ?? []]).SelectMany(command => command).ToList();
        long bytes = parts.OfType<StatePlaces>()
            .Sum(places => (long)places.Count) * (Math.Max(Writer.Bits, 7) + Writer.Separator.Length);
        Require(
            bytes <= 2 * MostPatternBytes,
            "the commands of one pattern are too long",
            $"The limit is about {MostPatternBytes >> 20} MiB.");
        bool isMixed = PicksBeams ? parts.Exists(part => part is StatePlaces) : parts.Exists(part => part is BeamNumber);
        Require(
            !isMixed,
            "{states} and {index} are both used",
            "A board takes either patterns or the numbers of stored beams.");

        bool[] sent = new bool[Order.Length];
        foreach (var places in Commands.SelectMany(command => command).OfType<StatePlaces>())
        {
            sent.AsSpan(places.First, places.Count).Fill(true);
        }

        string lack = sent.Contains(true) ? $"leaves out place {Array.IndexOf(sent, false) + 1}" : "holds no pattern";
        Require(
            PicksBeams ? Commands.Any(command => command.Any(part => part is BeamNumber)) : !sent.Contains(false),
            $"'send' is {ByteText.Quote(Profile.Send)}, which {lack}",
            "Put {states} where the pattern goes, or {index} for a stored beam.");
        Require(
            ReadBack is null ? ReadBackExpect is null : ReadBackExpect?.Any(part => part is not FixedBytes) == true,
            "'readBack' and 'readBackExpect' do not make a pair",
            "Give the question in the one, and in the other the start of its answer, with {states} or {index}.");
        Require(
            Reject is null || Expect is not [FixedBytes good, ..] || !good.Bytes.AsSpan().StartsWith(Reject),
            $"'reject' is {ByteText.Quote(Reject)}, with which a good answer starts too",
            "Write more of the bad answer.");
    }
}

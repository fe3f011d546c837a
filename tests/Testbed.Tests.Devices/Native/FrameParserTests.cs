using CsCheck;
using Testbed.Devices;
using Testbed.Numerics;

namespace Testbed.Tests.Devices;

public sealed class FrameParserTests
{
    private const uint FirstSession = 0x9E3779B1;

    // Zeros and 0xFF are what the stuffing turns on, and a damaged frame gets farther than noise does.
    private static readonly Gen<byte> Bytes = Gen.Frequency((6, Gen.Byte), (1, Gen.Const((byte)0)), (1, Gen.Const((byte)0xFF)));
    private static readonly Gen<byte[]> Noise = Gen.OneOf(
        Bytes.Array[0, 600],
        Gen.Byte[1, 255].Array[0, 9000],
        Gen.Select(Bytes.Array[0, 300], Gen.Double.Unit, (payload, keep) => new NativeFrame(3, 1, 1, payload).Encode() is var wire ? wire[..(int)(keep * (wire.Length - 2))] : []));

    [Fact]
    public void The_host_reads_the_next_good_frame_after_any_bytes_however_they_are_cut()
    {
        var random = new PCG(1, 1);
        var reader = new NativeFrameReader();
        for (uint round = 0; round < 3000; round++)
        {
            var frame = new NativeFrame((byte)round, round, ~round, Draw(round % 2 == 0 ? Bytes.Array[0, 600] : Gen.Byte[1, 255].Array[0, 4096], random));
            var found = new List<NativeFrame>();
            foreach (byte[] part in Draw(Noise, random).Concat(frame.Encode()).Chunk(Draw(Gen.Int[1, 700], random)))
            {
                for (ReadOnlySpan<byte> rest = part; reader.Next(ref rest) is { } next;)
                {
                    found.Add(next);
                }
            }

            var only = Assert.Single(found);
            Assert.True(only with { Payload = frame.Payload } == frame && only.Payload.AsSpan().SequenceEqual(frame.Payload));
        }
    }

    [NeedsFact("linux", "tool:gcc", "tool:make")]
    public void The_firmware_reads_the_next_good_frame_after_any_bytes()
    {
        var random = new PCG(2, 1);
        var probes = Enumerable.Range(0, 3000).Select(i => new NativeFrame((byte)NativeCommand.Status, 0, (uint)i, Draw(Bytes.Array[0, 256], random))).ToArray();
        var answers = ReferenceFirmware.Frames(ReferenceFirmware.Feed("", [.. probes.SelectMany(probe => (byte[])[.. Draw(Noise, random), .. probe.Encode()])]));
        Assert.Equal(probes.Length, answers.Count);
        Assert.All(probes.Zip(answers), pair => Assert.True(pair.Second.Answers(pair.First)));
    }

    [Fact]
    public void A_mutated_description_or_image_gives_a_result_or_a_refusal()
    {
        var (random, board) = (new SeededRandom(3), DirectEmulator.Board(2, 3, 5, 31, 3, 2, 100));
        int refused = 0;
        for (int round = 0; round < 5000; round++)
        {
            if (NativeDescriptor.Parse(Mutate(board.Encode(), random)) is { Flaw: null } read)
            {
                Assert.InRange(read.Elements, 1, NativeProtocol.MaxElements);
            }

            var pattern = PatternImage.Decode(Mutate(PatternImage.Encode(RandomPatterns.Draw(board.ToInfo(), random), board.Bits), random), board);
            refused += pattern is null ? 1 : 0;
            Assert.True(pattern is null || pattern.Equals(PatternImage.Decode(PatternImage.Encode(pattern, board.Bits), board)));
        }

        Assert.InRange(refused, 500, 4500);
    }

    [NeedsTheory("linux", "tool:gcc", "tool:make")]
    [InlineData(2, 3, 5, 31, 3, 2, 900)]
    [InlineData(16, 16, 2, 4, 1, 0, 300)]
    [InlineData(9, 15, 65536, 1, 1, 0, 0)]
    public void The_firmware_and_the_emulator_answer_random_commands_byte_for_byte_alike(int rows, int columns, int states, int features, int group, int chains, int schedule)
    {
        var board = DirectEmulator.Board(rows, columns, states, features, group, chains, schedule);
        byte[] input = [.. Commands(board, new(rows)).Take(6000).SelectMany(frame => frame.Encode())];
        byte[] emulated = new DirectEmulator(board).Feed(input);
        byte[] real = ReferenceFirmware.Feed($"--rows {rows} --columns {columns} --states {states} --features {features} --group {group} --chains {chains} --schedule {schedule} --boot 1", input);

        // The boards may number their captures, and scale their doubles, as they like.
        static string Show(NativeFrame frame) => $"{frame.Sequence} {frame.Command} " + (frame is { Command: NativeCommand.Sensed, Result: NativeResult.Ok }
            ? $"{frame.Word(1)} {frame.Payload.Length}"
            : Convert.ToHexString(frame.Encode()));
        var answers = ReferenceFirmware.Frames(real);
        Assert.Equal(ReferenceFirmware.Frames(emulated).Select(Show), answers.Select(Show));
        Assert.True(answers.Select(frame => frame.Result).Distinct().Count() >= 7, "The commands reached too few results.");
        Assert.True(answers.Count(frame => frame is { Command: NativeCommand.Latch, Result: NativeResult.Ok }) > 100);
    }

    private static T Draw<T>(Gen<T> generator, PCG random) => generator.Generate(random, null, out _);

    private static byte[] Mutate(byte[] bytes, SeededRandom random)
    {
        int at = random.Next(bytes.Length);
        return random.Next(4) switch
        {
            0 => bytes[..at],
            1 => [.. bytes, .. bytes[at..]],
            _ => [.. bytes[..at], (byte)random.Next(random.Next(2) == 0 ? 8 : 256), .. bytes[(at + 1)..]],
        };
    }

    // Well-framed commands, mostly sensible. No timer or watchdog in them is short enough to fall due.
    private static IEnumerable<NativeFrame> Commands(NativeDescriptor board, SeededRandom random)
    {
        const uint Hour = 3_600_000_000;
        var commands = Enum.GetValues<NativeCommand>();
        uint session = FirstSession - 1, sequence = uint.MaxValue - 100;
        uint Small(int below) => random.Next(20) == 0 ? uint.MaxValue - (uint)random.Next(8) : (uint)random.Next(below);
        NativeFrame Frame(NativeCommand command, byte[] payload) =>
            new((byte)command, random.Next(50) == 0 ? session - 1 : session, random.Next(20) == 0 ? sequence - (uint)random.Next(3) : ++sequence, payload);

        while (true)
        {
            yield return new((byte)NativeCommand.Open, ++session, ++sequence, NativeFrame.Pack([1]));
            for (int i = 0; i < 200; i++)
            {
                var command = random.Next(30) == 0 ? (NativeCommand)random.Next(256) : commands[random.Next(commands.Length)];
                if (command is NativeCommand.Latch or NativeCommand.Store)
                {
                    byte[] image = PatternImage.Encode(RandomPatterns.Draw(board.ToInfo(), random), board.Bits);
                    byte[][] pieces = [.. (random.Next(3) == 0 ? Mutate(image, random) : image).Chunk(252)];
                    for (int piece = 0; piece < pieces.Length; piece++)
                    {
                        yield return Frame(piece == pieces.Length - 1 ? command : NativeCommand.Write, NativeFrame.Pack([(uint)(252 * piece)], pieces[piece]));
                    }

                    continue;
                }

                byte[] payload = command switch
                {
                    NativeCommand.Write => NativeFrame.Pack([Small(3)], new byte[random.Next(3)]),
                    NativeCommand.Read => NativeFrame.Pack([Small(50)]),
                    NativeCommand.Watchdog => NativeFrame.Pack([(uint)random.Next(2) * Hour]),
                    NativeCommand.Play => NativeFrame.Pack([Small(4), random.Next(2) == 0 ? Hour : 99, Small(2), Small(4)]),
                    NativeCommand.Sensed => NativeFrame.Pack([Small(4), Small(60)]),
                    _ => [],
                };
                yield return Frame(command, random.Next(20) == 0 ? [.. payload, 1] : payload);
            }
        }
    }
}

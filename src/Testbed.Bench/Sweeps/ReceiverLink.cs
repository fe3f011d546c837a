using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;

namespace Testbed.Bench;

/// <summary>
/// Receivers in another program on this machine. Each way, a message is its length in four bytes and then an .npz file;
/// docs/sweeps.md has their content. All threads share one connection, and take turns.
/// </summary>
internal sealed class ReceiverLink(IPEndPoint address, CancellationToken cancellation) : IDisposable
{
    private const int MostAnswerBytes = 1 << 30;
    private readonly Lock _turn = new();
    private readonly Dictionary<string, ComplexArray> _sent = [];
    private NetworkStream? _stream;

    /// <summary>The settings with the receivers of <c>--receiver-at NAME=ADDRESS</c>; <paramref name="links"/> gains what must be closed.</summary>
    public static Settings Added(Settings settings, IEnumerable<string> assignments, Dictionary<IPEndPoint, ReceiverLink> links, CancellationToken cancellation)
    {
        List<OutsideReceiver> added = [.. settings.OutsideReceivers];
        foreach (var (name, at, needsSymbols) in assignments.Select(Parse))
        {
            var link = links[at] = links.GetValueOrDefault(at) ?? new ReceiverLink(at, cancellation);
            added.AddRange(Decoders.Models.Select(model => new OutsideReceiver(model, name, needsSymbols, (_, options) => new Decoder(link, name, options))));
        }

        return settings with { OutsideReceivers = added };
    }

    public void Dispose() => _stream?.Dispose();

    private static (string Name, IPEndPoint Address, bool NeedsSymbols) Parse(string assignment)
    {
        if (assignment.Split('=', 2) is not [{ Length: > 0 } name, var place] || name.Any(c => c == ',' || char.IsControl(c))
            || !Uri.TryCreate(place, UriKind.Absolute, out var uri) || uri is not { Scheme: "tcp", Port: > 0, Query: "" or "?symbols" }
            || !IPAddress.TryParse(uri.Host, out var host) || !IPAddress.IsLoopback(host))
        {
            throw new BadInputException($"'--receiver-at {assignment}' names no receiver on this machine.", "Write NAME=tcp://127.0.0.1:PORT, and add ?symbols if it needs them.");
        }

        return Decoders.Models.SelectMany(Decoders.Names).Contains(name, StringComparer.OrdinalIgnoreCase)
            ? throw new BadInputException($"'{name}' is the name of one of our receivers.", "Give yours another name.")
            : (name, new IPEndPoint(host, uri.Port), uri.Query.Length > 0);
    }

    private MemoryStream Ask(string receiver, ArraySet blocks)
    {
        lock (_turn)
        {
            try
            {
                var stream = _stream ??= Connect();
                using var stop = cancellation.Register(stream.Dispose);
                Send(stream, receiver, blocks);
                return Receive(stream);
            }
            catch (Exception e) when (e is IOException or SocketException or ObjectDisposedException)
            {
                cancellation.ThrowIfCancellationRequested();
                throw new DeviceFaultException($"The receiver '{receiver}' at {address} gave no estimate: {e.Message.TrimEnd('.')}.", "Look at its program's own error.", e);
            }
        }
    }

    private NetworkStream Connect()
    {
        var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        socket.Connect(address);
        return new NetworkStream(socket, ownsSocket: true);
    }

    // The schedule is most of a block file, and stays the same from trial to trial.
    private void Send(NetworkStream stream, string receiver, ArraySet blocks)
    {
        var message = new ArraySet();
        foreach (string name in blocks.Names.Where(name => !IsSame(_sent.GetValueOrDefault(name), blocks[name])))
        {
            message[name] = _sent[name] = blocks[name];
        }

        blocks.Texts.ToList().ForEach(message.Texts.Add);
        message.Texts["request"] = string.Join('\n', [receiver, .. blocks.Names, .. blocks.Texts.Keys]);
        using var file = new MemoryStream();
        NpzFile.Write(file, message);
        stream.Write([.. BitConverter.GetBytes((int)file.Length), .. file.GetBuffer().AsSpan(0, (int)file.Length)]);
    }

    private static bool IsSame(ComplexArray? a, ComplexArray b) => a is not null && a.Shape.SequenceEqual(b.Shape) && a.Data.AsSpan().SequenceEqual(b.Data);

    private static MemoryStream Receive(NetworkStream stream)
    {
        Span<byte> head = stackalloc byte[sizeof(int)];
        stream.ReadExactly(head);
        byte[] body = BinaryPrimitives.ReadInt32LittleEndian(head) is > 0 and <= MostAnswerBytes and var length
            ? GC.AllocateUninitializedArray<byte>(length)
            : throw new IOException("its answer does not open with a length of up to 1 GiB");
        stream.ReadExactly(body);
        return new MemoryStream(body);
    }

    private sealed class Decoder(ReceiverLink link, string name, ReceiverOptions options) : IDecoder
    {
        private readonly ArraySet _alphabet = options.Constellation is { Points: var points } ? new() { ["points"] = new([.. points], points.Count) } : new();

        public Estimate Decode(ArraySet blocks)
        {
            var arrays = ArrayFile.Read(link.Ask(name, blocks.With(_alphabet)), $"the answer of {name}");
            double? Taken(string figure) => arrays.Find(figure) is { Data: [var value] } && arrays.Remove(figure) ? value.Real : null;
            var quality = new FitQuality
            {
                Residual = 0,
                Iterations = (int)(Taken("iterations") ?? 0),
                Figures = Taken(PointTrials.Microseconds) is { } time ? new Dictionary<string, double> { [PointTrials.Microseconds] = time } : [],
            };
            return new Estimate(arrays, quality);
        }
    }
}

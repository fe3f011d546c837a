using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Devices;

/// <summary>A fresh session for one conformance check. A broken rule throws <see cref="BadAnswerException"/>.</summary>
internal sealed class BoardProbe(NativeWire wire, CancellationToken cancellation)
{
    public NativeWire Wire => wire;

    public CancellationToken Cancellation => cancellation;

    public NativeSession Session { get; private set; } = NativeSession.Open(wire, cancellation);

    public NativeDescriptor Board => Session.Board;

    public SeededRandom Random { get; } = new(1);

    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new BadAnswerException(otherwise);
        }
    }

    public void Reopen() => Session = NativeSession.Open(wire, cancellation);

    public NativeFrame Call(NativeCommand command, params ReadOnlySpan<uint> words) => Session.Call(command, words, cancellation);

    public NativeStatus Status() => Session.Status(cancellation);

    public uint Latch(byte[] image) => Session.Transfer(NativeCommand.Latch, image, cancellation);

    /// <summary>The frame that would latch an image whose other pieces are now written.</summary>
    public NativeFrame Stage(byte[] image) => Session.Stage(NativeCommand.Latch, image, cancellation);

    public bool Holds(byte[] image) => Session.ReadImage(cancellation).AsSpan().SequenceEqual(image);

    /// <summary>A random image; its scattering block is symmetric and unitary, so that a real network can take it.</summary>
    public byte[] Image()
    {
        int group = Board.GroupSize;
        var turn = Random.Phasor() / Math.Sqrt(group);
        var block = Board.Has(NativeFeatures.Scattering) ? ComplexMatrix.Create(group, group, (i, j) => turn * Phases.Root((long)i * j, group)) : null;
        return PatternImage.Encode(RandomPatterns.Draw(Board.ToInfo() with { GroupSize = 1 }, Random) with { Scattering = block }, Board.Bits);
    }

    /// <summary>The shortest image there is: every element in one state.</summary>
    public byte[] Plain(int state) => PatternImage.Encode(SurfacePattern.Filled(Board.Elements, state), Board.Bits);

    public NativeFrame Expect(NativeFrame request, NativeResult result, string what)
    {
        var answer = wire.Exchange(request, cancellation);
        Require(answer.Result == result, $"{what} was answered with {answer.Result}, not {result}");
        return answer;
    }

    /// <summary>The frames that come before the answer to <paramref name="last"/>, which is already sent and gets no second try.</summary>
    public List<NativeFrame> Until(NativeFrame last, int bytesSent, string what)
    {
        var earlier = new List<NativeFrame>();
        var deadline = wire.Link.AnswerDeadline(bytesSent + (2 * Board.MaxPayload));
        while (wire.Receive(deadline, cancellation) is { } frame)
        {
            if (frame.Answers(last))
            {
                return earlier;
            }

            earlier.Add(frame);
        }

        throw new BadAnswerException($"no answer came to {what}");
    }

    /// <summary>What the board says to these bytes. A STATUS behind them shows, without a wait, that it has said all.</summary>
    public List<NativeFrame> AnswersTo(byte[] bytes, string what)
    {
        var status = Session.Request(NativeCommand.Status);
        wire.Link.Write([.. bytes, .. status.Encode()]);
        return Until(status, bytes.Length, $"the frame after {what}");
    }

    public void Pause(TimeSpan time)
    {
        cancellation.WaitHandle.WaitOne(time);
        cancellation.ThrowIfCancellationRequested();
    }
}

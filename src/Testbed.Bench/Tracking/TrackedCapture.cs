using Testbed.Devices;
using Testbed.Numerics;
using Testbed.Signals;

namespace Testbed.Bench;

/// <summary>A block as it counts, and what a recording needs of it.</summary>
/// <param name="Block">The block, turned to the run's phase reference.</param>
/// <param name="Reception">Its raw samples, where they are kept.</param>
/// <param name="Turn">The angle by which the received block was turned, in radians.</param>
internal sealed record TakenBlock(CapturedBlock Block, Reception? Reception = null, double Turn = 0);

/// <summary>
/// Captures a tracked training from one reference block to the next. A block counts only once the reference after
/// it has shown that sync held. After any break the last reference that counts is captured again, and the blocks
/// that follow are turned by its change of phase, so the whole run keeps one phase reference.
/// </summary>
/// <param name="training">What to capture.</param>
/// <param name="radio">The radio, if it works on samples.</param>
/// <param name="retrying">Repeats work that throws <see cref="BlockLostException"/>.</param>
/// <param name="keepSamples">Whether each block comes with its raw samples.</param>
internal sealed class TrackedCapture(TrackedTraining training, SampleRadio? radio, Func<Func<List<TakenBlock>>, List<TakenBlock>> retrying, bool keepSamples = false)
{
    private (int Index, CapturedBlock Block)? _anchor;
    private (double Received, double Sensed)? _turn;

    /// <summary>The last reference among the first <paramref name="count"/> blocks.</summary>
    public static int? LastReference(TrackedTraining training, int count) =>
        Enumerable.Range(0, count).Reverse().Where(training.IsReference).Cast<int?>().FirstOrDefault();

    /// <summary>The blocks after those stored, each captured by one call of <paramref name="captureOnce"/>.</summary>
    public IEnumerable<TakenBlock> Stepwise(IReadOnlyList<CapturedBlock> stored, Func<int, CapturedBlock> captureOnce) => Groups(stored, 1, (first, last, taken) =>
    {
        if (_turn is null || radio?.Receiver.Locked == false)
        {
            taken.Clear();
            _turn = null;
            Join(_anchor is var (index, _) ? captureOnce(index) : null);
        }

        while (first + taken.Count <= last)
        {
            taken.Add(Turned(Take(captureOnce(first + taken.Count))));
        }
    });

    /// <summary>The blocks after those stored, about <paramref name="segment"/> at a time; <paramref name="play"/> hands back each block that it is given.</summary>
    public IEnumerable<TakenBlock> Continuous(IReadOnlyList<CapturedBlock> stored, int segment, Action<int[], Action<ComplexMatrix>> play) => Groups(stored, segment, (first, last, taken) =>
    {
        // Storing the next segment is a break too.
        int[] anchor = _anchor is var (index, _) ? [index] : [];
        List<TakenBlock> played = [];
        play([.. anchor, .. Enumerable.Range(first, last - first + 1)], block => played.Add(Take(new CapturedBlock(block))));
        Join(anchor.Length > 0 ? played[0].Block : null);
        taken.AddRange(played.Skip(anchor.Length).Select(Turned));
    });

    private IEnumerable<TakenBlock> Groups(IReadOnlyList<CapturedBlock> stored, int least, Action<int, int, List<TakenBlock>> fill)
    {
        radio?.ReferenceSignal = training.ReferenceSignal;
        (_anchor, _turn) = (LastReference(training, stored.Count) is { } index ? (index, stored[index]) : null, null);
        for (int first = stored.Count; first < training.BlockCount;)
        {
            int last = Math.Min(first + least, training.BlockCount) - 1;
            while (!training.IsReference(last))
            {
                last++;
            }

            List<TakenBlock> taken = [];
            foreach (var block in retrying(() =>
            {
                fill(first, last, taken);
                return taken;
            }))
            {
                yield return block;
            }

            (_anchor, first) = ((last, taken[^1].Block), last + 1);
        }
    }

    private void Join(CapturedBlock? again)
    {
        double Angle(ComplexMatrix? now, ComplexMatrix? before) =>
            now is null || before is null || now.Data.AsSpan().SequenceEqual(before.Data) ? 0 : Vectors.Inner(training.ChannelOf(now), training.ChannelOf(before)).Phase;
        _turn = (Angle(again?.Received, _anchor?.Block.Received), Angle(again?.Sensed, _anchor?.Block.Sensed));
    }

    private TakenBlock Take(CapturedBlock block) => new(block, keepSamples && radio?.Last is { } last ? last with { Window = last.Window.ToArray() } : null);

    private TakenBlock Turned(TakenBlock taken)
    {
        var (received, sensed) = _turn!.Value;
        var block = new CapturedBlock(taken.Block.Received.Scaled(Complex.FromPolarCoordinates(1, received)), taken.Block.Sensed?.Scaled(Complex.FromPolarCoordinates(1, sensed)));
        return taken with { Block = block, Turn = received };
    }
}

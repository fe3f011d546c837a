using System.Globalization;

namespace Testbed.Tests.Support;

/// <summary>
/// One link over a surface and beside it, which shares no code with the simulator. A mock board sets its states.
/// </summary>
public sealed class MockRoom
{
    private readonly object _gate = new();
    private readonly Complex[] _paths, _reflections;
    private readonly Complex _direct;
    private int[] _held;
    private bool _isFresh;

    /// <param name="elements">1 for a board of stored beams, whose states then differ in strength.</param>
    /// <param name="states">The states of an element.</param>
    /// <param name="seed">The room.</param>
    public MockRoom(int elements, int states, int seed)
    {
        var random = new Random(seed);
        Complex Draw() =>
            Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - random.NextDouble())), Math.Tau * random.NextDouble());
        _paths = [.. Enumerable.Range(0, elements).Select(_ => Draw())];
        _reflections = [.. Enumerable.Range(0, states).Select(state => elements == 1 ? Draw() : Complex.FromPolarCoordinates(1, Math.Tau * state / states))];
        (_direct, _held) = (Math.Sqrt(elements) * Complex.FromPolarCoordinates(1, seed), new int[elements]);
    }

    public int[] Held
    {
        get => Volatile.Read(ref _held);
        set
        {
            lock (_gate)
            {
                (_held, _isFresh) = (value, true);
                Monitor.PulseAll(_gate);
            }
        }
    }

    /// <summary>
    /// The best pattern lines every path up as near as it can to one direction, so trying all directions finds it.
    /// </summary>
    public double BestDbm => Enumerable.Range(0, 720).Max(step => Dbm(Array.ConvertAll(_paths, path =>
        Enumerable.Range(0, _reflections.Length)
            .MaxBy(state => (path * _reflections[state] * Complex.FromPolarCoordinates(1, Math.Tau * step / 720)).Real))));

    public Complex Channel(IReadOnlyList<int> states)
    {
        var sum = _direct;
        for (int n = 0; n < _paths.Length; n++)
        {
            sum += _paths[n] * _reflections[states[n]];
        }

        return sum;
    }

    public double Dbm(IReadOnlyList<int> states) => -70 + (20 * Math.Log10(Channel(states).Magnitude));

    /// <summary>
    /// Answers each line with the power, with 0.05 dB of noise. It first waits for a new pattern, which stands in for the
    /// time that a board without an answer is given.
    /// </summary>
    public MockServer Meter()
    {
        var noise = new Random(1);
        return MockServer.OfLines(_ =>
        {
            lock (_gate)
            {
                while (!_isFresh && Monitor.Wait(_gate, TimeSpan.FromSeconds(10)))
                {
                    // Woken by a pattern.
                }

                _isFresh = false;
                return string.Create(
                    CultureInfo.InvariantCulture, $"{Dbm(_held) + (0.17 * (noise.NextDouble() - 0.5)):0.00}\r\n");
            }
        });
    }

    /// <summary>
    /// Sends lines as the xApp of a 5G cell does. Each is the mean over one period, and comes three periods late.
    /// </summary>
    public MockServer LaggingStream(Action waitPeriod) => new(stream =>
    {
        Queue<double> late = new([Dbm(Held), Dbm(Held), Dbm(Held)]);
        for (long line = 0; ; line++)
        {
            double first = Dbm(Held);
            waitPeriod();
            late.Enqueue((first + Dbm(Held)) / 2);
            stream.Write(
                System.Text.Encoding.ASCII.GetBytes(
                    FormattableString.Invariant($"{1_700_000_000_000_000 + line} 1 {late.Dequeue():0.000000} 20.5\n")));
        }
    });
}

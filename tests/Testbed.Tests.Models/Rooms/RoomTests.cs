using MathNet.Numerics.LinearAlgebra;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Simulation;

namespace Testbed.Tests.Models;

public class RoomTests
{
    private static readonly RoomLayout Board = new(16, 16, 1, 1) { RowSpacing = 13 / 54.212, ColumnSpacing = 20 / 54.212 };

    private static Scene SceneOf(RoomSettings settings, RoomLayout layout, int seed = 1) =>
        Scene.Of(new Room(settings, layout, new SeededRandom(seed)), 1, connected: false);

    private static SurfaceResponse OneBit(SeededRandom random, int elements = 256) =>
        new([.. Enumerable.Range(0, elements).Select(_ => (Complex)(random.Next(2) == 0 ? 0.89 : -0.79))]);

    private static Matrix<Complex> Dense(ComplexMatrix a) => Matrix<Complex>.Build.Dense(a.Rows, a.Columns, (i, j) => a[i, j]);

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void The_waves_are_those_of_the_inverted_multiport(int group)
    {
        var random = new SeededRandom(group);
        var scene = SceneOf(new RoomSettings { CouplingDb = -8, EchoDb = -12 }, new RoomLayout(4, 6, 3, 2));
        var network = scene.Room!.At(0, 0);
        var blocks = group > 1 ? ScatteringDesign.Random(group, random) : null;
        var response = new SurfaceResponse([.. Enumerable.Range(0, 24).Select(_ => random.Phasor())], blocks, random.GaussianMatrix(2, 24));
        var theta = Matrix<Complex>.Build.Dense(24, 24, (i, j) =>
            i / group != j / group ? 0 : (blocks?[i % group, j % group] ?? 1) * network.Resonances[j].Reflect(response.Reflection[j]));
        var coupling = Dense(network.Coupling!);
        var leaving = (theta.Inverse() - coupling).Inverse() * Dense(network.G);

        var heard = scene.Propagate(response, 0, ComplexMatrix.Identity(2));

        var received = Dense(network.Direct) + (Dense(network.H) * leaving);
        var sensed = Dense(response.Combiner!) * (Dense(network.G) + (coupling * leaving));
        Assert.InRange((Dense(heard.Received) - received).FrobeniusNorm() / received.FrobeniusNorm(), 0, 1e-5);
        Assert.InRange((Dense(heard.Sensed!) - sensed).FrobeniusNorm() / sensed.FrobeniusNorm(), 0, 1e-5);
        Assert.Equal(coupling, coupling.Transpose());
        Assert.InRange(coupling.L2Norm(), 0.5, 1);
    }

    [Fact]
    public void The_levels_are_those_of_a_real_bench()
    {
        var random = new SeededRandom(2);
        Scene[] scenes = [.. Enumerable.Range(0, 8).Select(seed => SceneOf(new RoomSettings(), Board, seed))];
        double mean = scenes.Average(scene => Enumerable.Range(0, 40).Average(_ => scene.Channel(OneBit(random), 0).Energy));
        double best = scenes.Average(scene => scene.Channel(new([.. scene.H!.Data.Select((h, n) =>
            (Complex)((h * scene.G[0].Data[n] / scene.Direct[0].Data[0]).Real > 0 ? 0.89 : -0.79))]), 0).Energy);

        Assert.Equal(-62, Decibels.FromPower(scenes[0].Direct[0].Energy), 1e-9);
        Assert.Equal(-60, Decibels.FromPower(mean), 1.0);
        Assert.Equal(-42, Decibels.FromPower(best), 1.0);
    }

    [Fact]
    public void Opposite_states_are_a_quarter_turn_apart_345_MHz_away()
    {
        var element = Resonance.At(345.0 / 5530);
        Assert.Equal(90, Math.Abs(double.RadiansToDegrees((element.Reflect(1) / element.Reflect(-1)).Phase)), 1e-6);
        Assert.Equal(1, element.Reflect(Complex.ImaginaryOne).Magnitude, 1e-12);
        Assert.Equal(new Complex(0.3, 0.4), Resonance.At(0).Reflect(new(0.3, 0.4)));
    }

    [Fact]
    public void A_wave_is_delayed_by_its_way_over_the_surface()
    {
        var scene = SceneOf(new RoomSettings { Scatterers = 0, StaticDb = null, Detuning = 0 }, new RoomLayout(1, 1, 1, 1));
        var sweep = scene.Sweep(new([Complex.ImaginaryOne]), 0, 0, [0, 1e6]);
        Assert.Equal(5, -(sweep[1].Data[0] / sweep[0].Data[0]).Phase / Math.Tau / 1e6 * 299_792_458, 1e-6);
    }

    [Fact]
    public void A_person_passes_and_a_step_lasts()
    {
        var scene = SceneOf(new RoomSettings { PersonAt = 10, StepAt = 50 }, Board);
        var pattern = OneBit(new SeededRandom(3));
        Complex At(long reading) => scene.Channel(pattern, 0, reading).Data[0];

        Assert.Equal(Enumerable.Range(10, 20), Enumerable.Range(0, 50).Where(reading => At(reading) != At(0)));
        Assert.Equal(-6, Decibels.FromPower(scene.Room!.At(0, 20).H.Energy / scene.Room.At(0, 0).H.Energy), 0.1);
        Assert.True((At(50) - At(49)).Magnitude > 0.3 * At(49).Magnitude);
        Assert.Equal(At(50), At(5000));
    }
}

using System.Collections.Concurrent;
using System.Globalization;
using Testbed.Bench;
using Testbed.Measuring;
using Testbed.Numerics;

namespace Testbed.Tests.Devices;

/// <summary>A generator and a turntable with commands of their own, and a meter that hears both.</summary>
public sealed class AccessoryTests : IDisposable
{
    private readonly Lab _lab = new();
    private readonly ConcurrentQueue<string> _heard = new();
    private volatile bool _on = true;
    private volatile int _steps, _target, _stride = 200;
    private Func<string?> _trouble = () => null;

    public AccessoryTests()
    {
        var generator = _lab.Own(MockServer.OfLines(line =>
        {
            _heard.Enqueue(line);
            _on = line == "E1" || (_on && line != "E0");
            return "done\r";
        }));
        var table = _lab.Own(MockServer.OfLines(line =>
        {
            _heard.Enqueue(line);
            _target = line is ['G', .. var steps] ? int.Parse(steps, CultureInfo.InvariantCulture) : line == "X" ? _steps : _target;
            _steps = line == "W" ? Math.Clamp(_target, _steps - _stride, _steps + _stride) : _steps;
            return line == "W" ? $"<Run|Pos:{_steps},0|F:3>\n" : null;
        }));
        _lab.UseMeter(MockServer.OfLines(_ => _trouble() ?? $"{(_on ? -50 + (_steps / 100) : -120)}\n"));
        _lab.Set(
            "elements=4",
            "radio.frequencyHz=5.5e9",
            "measure.random=2",
            $"generator.address={generator.Address}",
            $"turntable.address={table.Address}");

        // The stored profiles of version 1.
        string samples = Repository.PathTo("tests", "Testbed.Tests.Devices", "Samples");
        _lab.Set("generator.timeoutMs=30000", $"generator.profile={Path.Combine(samples, "generator-1.json")}");
        _lab.Set("turntable.timeoutMs=30000", $"turntable.profile={Path.Combine(samples, "turntable-1.json")}");
    }

    private IEnumerable<string> Moves => _heard.Where(line => line[0] == 'G');

    public void Dispose() => _lab.Dispose();

    [Fact]
    public void Measure_steps_over_angles_with_the_generator_on_and_draws_the_radiation_pattern()
    {
        var result = _lab.Run("measurement", "measure.angles=-60,10,60.07");
        Assert.Equal([-60, -60, 10, 10, 60, 60], _lab.Readings["angleDeg"].Data.Select(angle => angle.Real));
        Assert.Equal([-56, -56, -49, -49, -44, -44], _lab.Powers().Select(reading => Math.Round(reading.PowerDb)));
        Assert.Equal(["G-600", "G100", "G600"], Moves);
        Assert.Equal(["E0", "F5500", "W-20", "E1", "E0"], _heard.Where(line => line is not ("W" or ['G', ..])));
        Assert.Equal(60, (double)result["strongest"]!["angleDeg"]!);
        Assert.Contains("Radiation pattern", File.ReadAllText(_lab.Last.File("report.html")));
        var refusal = Assert.Throws<BadInputException>(
            () => StoredReadings.Read(_lab.Settings, _lab.Last.Root, null, new Findings(new JobContext().Logger)));
        Assert.Contains("at 3 angles", refusal.Cause);
    }

    [Theory]
    [InlineData("measure.angles=0,61", "-60 to 60.07")]
    [InlineData("turntable.maxDeg=500 measure.angles=0,61", "-60 to 60.07")]
    [InlineData("turntable.minDeg=-5 measure.angles=0,-10", "-5 to 60.07")]
    [InlineData("turntable.address=null measure.angles=0", "turntable.address")]
    public void An_angle_beyond_the_limits_is_refused_before_anything_moves(string keys, string message)
    {
        Assert.Contains(message, Assert.Throws<BadInputException>(() => _lab.Run("measurement", keys.Split(' '))).Message);
        Assert.Empty(_heard);
    }

    [Fact]
    public void A_table_that_sticks_is_halted_and_the_generator_goes_off()
    {
        _stride = 0;
        Assert.Contains(
            "is at 0 after",
            Assert.Throws<DeviceFaultException>(() => _lab.Run("measurement", "measure.angles=30", "turntable.moveMs=30"))
                .Cause);
        Wait.Until(() => _heard.Contains("X"));
        Assert.False(_on);
    }

    [Fact]
    public void The_generator_goes_off_after_a_fault_of_the_meter_and_after_doctor_and_optimize()
    {
        foreach (string job in (string[])["checkup", "optimization"])
        {
            _heard.Clear();
            _lab.Run(job, job == "checkup" ? ["radio.driver=simulated"] : []);
            Assert.Equal((true, false), (_heard.Contains("E1"), _on));
        }

        _trouble = () => "3 V\n";
        Assert.Throws<DeviceFaultException>(() => _lab.Run("measurement", "radio.meter.column=1"));
        Assert.False(_on);
    }

    [Fact]
    public void An_interrupted_measurement_leaves_the_generator_off_and_resumes_at_its_angle()
    {
        using var stop = new CancellationTokenSource();
        var job = new JobContext
        {
            Cancellation = stop.Token,
            Progress = progress =>
            {
                if (progress.Stage == "Measuring at 0°")
                {
                    stop.Cancel();
                }
            },
        };
        _lab.Set("measure.angles=-20,0,20");
        Assert.ThrowsAny<OperationCanceledException>(() => _lab.Run("measurement", job));
        Assert.False(_on);
        (_steps, _target) = (500, 500);
        _heard.Clear();
        Assert.DoesNotContain(
            new MeasurementJob().Resume(_lab.Settings, _lab.Last, new()).Warnings, warning => warning.Contains("changed"));
        Assert.Equal(["G0", "G200"], Moves);
        Assert.Equal([-52, -52, -50, -50, -48, -48], _lab.Powers().Select(reading => Math.Round(reading.PowerDb)));
    }

    [Fact]
    public void The_emulated_table_moves_a_simulated_receiver()
    {
        _lab.Settings = new Settings().With(
            "generator.address=emulated", "turntable.address=emulated", "radio.frequencyHz=5e9", "snrDb=null");
        _lab.Run("measurement", "measure.random=1", "measure.angles=0,20,0");
        double[] powers = [.. _lab.Powers().Select(reading => reading.PowerDb)];
        Assert.Equal(powers[0], powers[2], tolerance: 1e-9);
        Assert.NotEqual(powers[0], powers[1], tolerance: 0.01);
    }
}

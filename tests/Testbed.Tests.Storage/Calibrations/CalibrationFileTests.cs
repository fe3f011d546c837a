using Testbed.Numerics;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class CalibrationFileTests
{
    private const string Clean = "state,phase (deg),gain (dB)\n0,0,-0.5\n1,92.5,-3.25\n";
    private static readonly string Sample = File.ReadAllText(Repository.PathTo("tests", "Testbed.Tests.Storage", "Samples", "calibration-1.json"));

    [Fact]
    public void The_stored_sample_of_version_1_opens_and_a_later_version_is_refused()
    {
        var record = CalibrationRecord.Parse(Sample, "sample");
        Assert.Equal(("1", 5.5e9, 4), (record.Serial, record.FrequencyHz, record.Table!.StateCount));
        Assert.Single(record.StuckElements);
        Assert.Equal(record.Table.Rows[0].PhaseDeg[1], double.RadiansToDegrees(record.Table.At(null).Coefficient(0, 1).Phase), 1e-9);
        Assert.Contains("version 2", Assert.Throws<BadInputException>(() => CalibrationRecord.Parse(Sample.Replace("\"formatVersion\": 1", "\"formatVersion\": 2, \"new\": 1"), "sample")).Cause);
    }

    [Theory]
    [InlineData("Board 7, measured in May\n\nSTATE;Phase [deg];Gain [dB]\n0;0;-0,5\n\n1;92,5;-3,25\n")]
    [InlineData("loss dB\tphase\n0.5\t0\n3.25\t92.5\n")]
    [InlineData("\"state\",\"gain_dB\",\"phase_deg\",comment\n\"2\",\"-3.25\",\"92.5\",x\n\"1\",\"-0.5\",\"0\",y\n")]
    [InlineData("state,magnitude,phase (rad)\n0,0.9440608763,0\n1,0.6878599123,1.614429558\n")]
    public void A_table_reads_the_same_however_it_is_saved(string text)
    {
        CalibratedRow clean = Judge.Table(Clean, "clean", []).Rows[0], other = Assert.Single(Judge.Table(text, "other", []).Rows);
        Assert.Equal([0, 92.5, -0.5, -3.25], [.. clean.PhaseDeg, .. clean.GainDb]);
        Assert.Equal([.. clean.PhaseDeg, .. clean.GainDb], (double[])[.. other.PhaseDeg, .. other.GainDb]);
    }

    [Theory]
    [InlineData("state,phase\n0,0\n1,90\n1,180\n", "line 4")]
    [InlineData("state,phase,gain\n0,0,1\n1,90,1\n", "gain dB")]
    [InlineData("state,phase,magnitde\n0,0,1\n1,90,1\n", "'magnitude'")]
    [InlineData("state,phase,frequency\n0,0,5.5\n1,90,5.5\n", "GHz")]
    [InlineData("element,state,phase\n1,0,0\n1,1,90\n2,0,5\n", "lacks state 1 of element 2")]
    [InlineData("element,state,phase\n9999999,0,0\n9999999,1,90\n", "too large")]
    [InlineData("0,0\n1,90\n", "no header")]
    [InlineData("state,phase\n0,0\n", "two states")]
    public void A_table_that_is_unclear_is_refused_with_the_cause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => Judge.Table(text, "t.csv", [])).Message);

    [Fact]
    public void Frequencies_and_unlisted_states_are_interpolated_the_short_way_round()
    {
        using var folder = new TempFolder();
        string State(string low, string high) => folder.Write($"{low}.s1p", $"# GHz S DB R 50\n5 {low}\n6 {high}\n");
        var table = TableImport.Read([State("-1 170", "-3 -170"), State("0 0", "0 40")], new(), []).At(5.5e9);
        Assert.Equal(0, (table.Coefficient(0, 0) + Decibels.ToAmplitude(-2)).Magnitude, 1e-7);
        Assert.Equal(20, double.RadiansToDegrees(table.Coefficient(0, 1).Phase), 1e-6);
        var sparse = Judge.Table("code,bias (V),phase\n0,0,100\n10,5,200\n20,10,300\n", "t.csv", []);
        Assert.Equal([0, 5, 10], sparse.BiasVolts);
        Assert.Equal(-110, double.RadiansToDegrees(sparse.At(null).Coefficient(0, 15).Phase), 1e-6);
    }

    [Fact]
    public void A_damaged_file_gives_a_table_or_a_clear_error()
    {
        string[] pieces = ["", "-1", "1e308", "null", "\"", ",", ";", "\n", "99999", "0", "[]", "NaN", "."];
        const string Table = "frequency (GHz),element,state,phase,gain dB,bias,uncertainty\n5,1,0,0,-1,0,0.1\n5,1,3,90,-2,1,0.1\n5,2,0,3,-1,0,0.1\n5,2,3,80,-2,1,0.1\n";
        int read = 0;
        for (int seed = 0; seed < 1500; seed++)
        {
            var random = new SeededRandom(seed);
            string text = seed % 3 == 0 ? Sample : Table;
            int at = random.Next(text.Length);
            text = text[..at] + pieces[random.Next(pieces.Length)] + text[Math.Min(text.Length, at + random.Next(6))..];
            var error = Record.Exception(() =>
            {
                var record = seed % 3 == 0 ? CalibrationRecord.Parse(text, "c") : new CalibrationRecord { Created = default, Table = Judge.Table(text, "c", []) };
                record.Table?.At(5.2e9);
                read++;
            });
            Assert.True(error is null or BadInputException, $"Seed {seed}: {error}");
        }

        Assert.InRange(read, 50, 1450);
    }
}

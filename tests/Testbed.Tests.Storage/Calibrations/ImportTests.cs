using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class ImportTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly List<string> _warnings = [];

    [Theory]
    [InlineData("code,amp_dB,phase_deg\n0,-1,-120\n1,-6,65")]
    [InlineData("state,phase,S11 (dB)\n0,-120,-1\n1,65,-6")]
    [InlineData("Vbias;ReflectionLoss;PhaseShift;Temp (°C)\n0;1;-120;21\n5;6;65;22")]
    [InlineData("state,|Γ|,∠Γ\n0,0.891250938,-120\n1,0.501187234,65")]
    [InlineData("STATE,FREQGHZ,gaindb,phasedeg\n0,5.5,-1,-120\n1,5.5,-6,65")]
    [InlineData("state,dBS11,angS11\n0,-1,-120\n1,-6,65")]
    [InlineData("state,MAGdB,ANG\n0,-1,-120\n1,-6,65")]
    [InlineData("state,S21,angle\n0,-1,-120\n1,-6,65")]
    [InlineData(",state,S11 Log Mag(dB),S11 Phase(°),phase std\n0,0,-1,-120,3\n1,1,-6,65,2")]
    [InlineData("state;db:Trc1_S11;ang:Trc2_S11\n0;-1;-120\n1;-6;65")]
    [InlineData("state gain (dB) phase (deg)\n0 -1 -120\n1 -6 65")]
    [InlineData("\"C [pF]\",\"Phi [deg]\",\"Freq [GHz]\",\"dB(S(FloquetPort1:1,FloquetPort1:1)) []\",\"cang_deg(S(FloquetPort1:1,FloquetPort1:1)) [deg]\"\n0.5,0,5.5,-1,-120\n2,0,5.5,-6,65")]
    [InlineData("state,dB(S(2,1)),dB(S(1,1)),ang_deg(S(2,1)),ang_rad(S(1,1))\n0,-30,-1,0,-2.0943951024\n1,-30,-6,0,1.1344640138")]
    [InlineData("Frequency (GHz)\tAng(S(1,1)) (Deg) : cell (switch = 1 )\tAng(S(1,1)) (Deg) : cell (switch = 0 )\tDB(|S(1,1)|) : cell (switch = 0 )\tDB(|S(1,1)|) : cell (switch = 1 )\n5.5\t65\t-120\t-1\t-6")]
    [InlineData("\"Freq [MHz]\",\"dB(S(1,1)) [] - C='0.5pF' Theta='0deg'\",\"dB(S(1,1)) [] - C='2pF' Theta='0deg'\",\"ang_deg(S(1,1)) [deg] - C='0.5pF' Theta='0deg'\",\"ang_deg(S(1,1)) [deg] - C='2pF' Theta='0deg'\"\n5500,-1,-6,-120,65")]
    [InlineData("#\"Frequency / GHz\"\t\"S1,1 (1) [Magnitude in dB]\"\t\"S1,1 (1) [Phase]\"\t\"S1,1 (2) [Magnitude in dB]\"\t\"S1,1 (2) [Phase]\"\n#------\n5.5\t-1\t-120\t-6\t65")]
    [InlineData("Phase, by state\nf_GHz,phase_off,mag_off_dB,phase_on,mag_on_dB\n5.4,0,0,0,0\n5.5,-120,-1,65,-6")]
    [InlineData("freq,re0,im0,re1,im1\n5.5e9,-0.445625469,-0.771845953,0.211810878,0.454229893")]
    public void Every_naming_and_layout_gives_the_same_table(string text) => AssertTable(Judge.Table(text, "t.csv", _warnings));

    [Theory]
    [InlineData("state,phase,A\n0,-120,-1\n1,65,-6", "'A' may be the gain", "A=gain dB")]
    [InlineData("state,phase,rx (dB)\n0,-120,-1\n1,65,-6", "'rx (dB)' may be the gain", "3=gain dB")]
    [InlineData("state,phase,S11\n0,-120,0.891250938\n1,65,0.501187234", "'S11' may be the gain", "s11=magnitude")]
    [InlineData("state,phase,gain dB,S11 dB\n0,-120,-3,-1\n1,65,-3,-6", "both 'gain dB' and 'S11 dB'", "gain dB=skip")]
    [InlineData("state,Winkel,loss\n0,-120,1\n1,65,6", "no column 'phase'", "Winkel=phase")]
    public void A_column_that_is_unclear_is_refused_until_it_is_explained(string text, string cause, string column)
    {
        string refusal = Judge.Refusal(() => Judge.Table(text, "t.csv", _warnings));
        Assert.All([cause, "--column"], part => Assert.Contains(part, refusal));
        AssertTable(Judge.Table(text, "t.csv", _warnings, new() { Columns = [column] }));
    }

    [Theory]
    [InlineData("state,phase,efficiency (%)\n0,0,80\n1,90,25", "may be the gain")]
    [InlineData("state,phase,|S11|^2\n0,0,0.8\n1,90,0.25", "may be the gain")]
    [InlineData("state,phase,\n0,0,-1\n1,90,-6", "the header names 2 columns")]
    [InlineData("f GHz,phase0,phase1,mag0\n5,0,90,1", "only one of")]
    [InlineData("f GHz,phase 0V,phase 10V,phase 5V\n5,0,90,45", "sorted as text")]
    [InlineData("state,phase 5 GHz,phase 6 GHz\n0,0,10\n1,90,100", "both")]
    public void No_table_is_made_of_a_guess(string text, string cause) => Assert.Contains(cause, Judge.Refusal(() => Judge.Table(text, "t.csv", _warnings)));

    [NeedsFact("python:pandas")]
    public void Tables_that_pandas_writes()
    {
        Tool.Python(
            """
            import os, sys, pandas as pd
            os.chdir(sys.argv[1])
            tall = pd.DataFrame(dict(freq_GHz=5.5, state=[0, 1], magnitude_dB=[-1, -6], phase_deg=[-120, 65]))
            tall.to_csv('tall.csv')
            wide = tall.pivot(index='freq_GHz', columns='state')
            wide.set_axis([f'{name}_{state}' for name, state in wide.columns], axis=1).to_csv('wide.csv', sep=';', decimal=',')
            """,
            _folder.Root);
        Assert.All(["tall.csv", "wide.csv"], name => AssertTable(TableImport.Read([_folder.PathTo(name)], new(), _warnings)));
    }

    [Theory]
    [InlineData("s1p", "S11", "# Hz S RI R 50\n", "{0} {1} {2}\n")]
    [InlineData("s2p", "S21", "# Hz S RI R 50\n", "{0} 0.3 0 {1} {2} 0 0 0.3 0\n")]
    [InlineData("csv", "S43", "freq[Hz];re:Trc1_S43;im:Trc1_S43\n", "{0};{1};{2}\n")]
    public void References_take_the_antennas_and_the_room_out(string extension, string parameter, string header, string line)
    {
        // The leak and the path both turn with frequency.
        string Sweep(string name, Complex gamma) => _folder.Write($"{name}.{extension}", header + string.Concat(((double[])[5.4, 5.5, 5.6]).Select(ghz =>
        {
            var s = Phases.FromDegrees(700 * ghz, 0.2) + (Phases.FromDegrees(-2500 * ghz, 0.01) * gamma);
            return string.Format(System.Globalization.CultureInfo.InvariantCulture, line, ghz * 1e9, s.Real, s.Imaginary);
        })));
        string[] states = [Sweep("v0", Phases.FromDegrees(-120, Decibels.ToAmplitude(-1))), Sweep("v1", Phases.FromDegrees(65, Decibels.ToAmplitude(-6)))];
        var options = new ImportOptions { Parameter = parameter, Empty = Sweep("a", 0), Metal = Sweep("b", -1) };
        AssertTable(TableImport.Read(states, options, _warnings));
        Assert.Empty(_warnings);
        AssertTable(TableImport.Read([options.Empty, options.Metal, .. states], options, _warnings));
        Assert.Equal(2, _warnings.Count);

        TableImport.Read(states, new() { Parameter = parameter }, _warnings);
        Assert.Matches("barely differ.*--empty and --metal", _warnings[^1]);
        TableImport.Read([Sweep("v0", 0.9), Sweep("v1", -0.9)], options with { Empty = options.Metal, Metal = options.Empty }, _warnings);
        Assert.Contains("swapped", _warnings[^1]);
        Assert.Contains("are the same", Judge.Refusal(() => TableImport.Read(states, options with { Metal = options.Empty }, _warnings)));
        Assert.Contains("go together", Judge.Refusal(() => TableImport.Read(states, options with { Metal = null }, _warnings)));
        string other = _folder.Write($"other.{extension}", header + string.Format(null, line, 5e9, 1, 0));
        Assert.Contains("has no point at", Judge.Refusal(() => TableImport.Read(states, options with { Metal = other }, _warnings)));
    }

    [Theory]
    [InlineData("0.01 1 10 19.8 2 3 metal none", "metal.s1p, none.s1p do not look like states. The files are sorted as text, with 19.8.s1p before 2.s1p")]
    [InlineData("s0 s1 s2 s3 Blech", null)]
    [InlineData("Blech s0 s1 s2 s3", "Blech.s1p does not look")]
    [InlineData("off on RefPlate", "RefPlate.s1p does not look")]
    [InlineData("state_0 state_10 state_1 state_2", "state_10.s1p before state_1.s1p")]
    [InlineData("0V 1.5V 1V 2V", "1.5V.s1p before 1V.s1p")]
    [InlineData("v-1 v-2 v0 v1", "v-1.s1p before v-2.s1p")]
    [InlineData("1/cell 10/cell 2/cell", "10/cell.s1p before 2/cell.s1p")]
    [InlineData("b7_12V_0950 b7_1V_0931 b7_3V_0935", "b7_12V_0950.s1p before b7_1V_0931.s1p")]
    [InlineData("1V 2V 500mV", "2V.s1p before 500mV.s1p")]
    [InlineData("3 2 10 1", "backwards")]
    [InlineData("0p25V 0p5V 0p75V 1V 10V", null)]
    [InlineData("ref-1 ref-2 ref-3", null)]
    [InlineData("20 10 5 0", null)]
    [InlineData("open short", null)]
    public void A_list_that_a_shell_has_made_is_noticed(string names, string? cause)
    {
        string[] files = [.. names.Split(' ').Select(name => name + ".s1p")];
        Assert.Equal(files, StateFiles.Check(files, new() { AsListed = cause is not null }, _warnings));
        if (cause is not null)
        {
            string refusal = Judge.Refusal(() => StateFiles.Check(files, new(), _warnings));
            Assert.All([cause, "--as-listed"], part => Assert.Contains(part, refusal));
        }
    }

    public void Dispose() => _folder.Dispose();

    private static void AssertTable(CalibratedTable table)
    {
        var row = Assert.Single(table.RowsAt(5.5e9));
        Assert.Equal([-120, 65, -1, -6], row.PhaseDeg.Concat(row.GainDb).Select(value => Math.Round(value, 4)));
    }
}

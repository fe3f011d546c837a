using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

/// <summary>Logs as Python and MATLAB write them. Every one holds the same readings of 16 elements.</summary>
public sealed class LogTests : IDisposable
{
    private static readonly int[] Words = [0xB309, 0x0A13, 0x7353, 0x0001, 0xF8E7];
    private static readonly double[] Powers = [-52.25, -48, -61.5, -5.75, -40.125];
    private static readonly SurfaceInfo Board = new(4, 4, StateTable.Uniform(1));
    private readonly TempFolder _folder = new();

    /// <summary>In a row: {0} counts from 0, {1} is the word, {2} the power, {3} the states, {4} a shuffled index, {5} the states from 1.</summary>
    [Theory]
    [InlineData(",{e},power", "{0},{3},{2}")]
    [InlineData(",Unnamed: 0,{e},P", "{0},{4},{3},{2}")]
    [InlineData(",{n},rssi", "{4},{3},{2}")]
    [InlineData("power,{e},", "{2},{3},{0}")]
    [InlineData("{n},16", "{3},{2}")]
    [InlineData("rep,level,{e},t", "{4},{2},{3},{0}")]
    [InlineData("Var1,{Var},Var18", "{0},{3},{2}")]
    [InlineData("", "{0},{3},{2}")]
    [InlineData("", "12:00:0{0},{3},{2}")]
    [InlineData("", "{5},{2}")]
    [InlineData(",pattern,power", "{4},\"[{3}]\",{2}")]
    [InlineData("pattern,power", "0x{1:x},{2}")]
    [InlineData("", "0x{1:x}L np.float64({2})")]
    [InlineData("", "{0}0;0x{1:X};{2}")]
    [InlineData("pattern    power", "0x{1,4:x}   {2,9:000.000}")]
    [InlineData("config,power", "  0x{1:X4},  {2}  ")]
    [InlineData("No,Config,S21 (dB),Azimuth", "{4},{1:X},{2},3{0}")]
    [InlineData("", "{1:X4}\t{2}")]
    [InlineData("pattern,temp,x,Wert", "0b{1:b},2{0},{4},{2}")]
    [InlineData("bits,rx gain (dB),signal (dB),time", "{1:b16},30,{2},{0}.5")]
    [InlineData("tx power,pattern,power limit,rx_power_dBm", "1{0},0x{1:x4},{0},{2}")]
    [InlineData("# time,pattern,power", "{0}.5,0x{1:x4},{2}")]
    public void Every_form_gives_the_same_readings(string header, string row) => AssertReadings(PatternList.Parse(Log(header, row), "log.csv"));

    [Theory]
    [InlineData("pattern,before (dBm),after (dBm)", "0x{1:x4},{4},{2}", "log.csv:before (dBm)", ":After dBm")]
    [InlineData("pattern,a,b", "0x{1:x4},{2},{4}", "log.csv:a", ":a")]
    [InlineData("", "0x{1:x4},{4},{2}", "log.csv:3", ":3")]
    [InlineData("", "!0x{1:x},{2}", ":pad", ":pad")]
    public void What_is_ambiguous_names_the_choice_that_settles_it(string header, string row, string cure, string choice)
    {
        string path = _folder.Write("log.csv", Log(header, row));
        Assert.Contains(cure, Judge.Refusal(() => _ = (PatternList.Read(path).PowersDbm(), PatternList.Read(path).Patterns(Board))));
        AssertReadings(PatternList.Read(path + choice));
    }

    [Theory]
    [InlineData("0xb309,-1\n0x0a13,-2\n0x735,-3\n", "line 3: the pattern has 3 hex digits")]
    [InlineData("0xb309\n0x7353\n0xa1", "line 3: the pattern has 2 hex digits")]
    [InlineData("0xb3,-1\n0xa,-2\n", "line 1: the pattern has 2 hex digits")]
    [InlineData("0x1b309,-1\n0x17353,-2\n", "line 1: the pattern has 5 hex digits")]
    [InlineData("pattern,power\n4583,-1\n2579,-2\n", "line 2: the line has 1 values")]
    public void A_word_that_may_be_damaged_or_of_another_board_is_refused(string text, string cause) =>
        Assert.Contains(cause, Judge.Refusal(() => PatternList.Parse(text, "log.csv").Patterns(Board)));

    [Fact]
    public void Zeros_beyond_the_surface_are_padding() => Assert.Equal(
        PatternList.Parse(Log("", "0x{1:X4},{2}"), "log.csv").Patterns(Board),
        PatternList.Parse(Log("", "0x{1:X8},{2}"), "log.csv").Patterns(Board));

    [Fact]
    public void What_was_assumed_is_told()
    {
        string Warnings(string row) => Heard.During(() => PatternList.Parse(Log("", row), "log.csv").Patterns(Board));
        Assert.Contains("leading zeros were put back", Warnings("0x{1:x}"));
        Assert.Contains("counts its states from 1", Warnings("{5}"));
        Assert.Empty(Warnings("0x{1:x4}"));
        Assert.Contains("not in dBm", Judge.Refusal(() => PatternList.Parse("pattern,amplitude\n0xb309,0.02\n", "log.csv").PowersDbm()));
    }

    [Fact]
    public void States_that_count_up_are_no_index_and_no_header_where_the_surface_has_them()
    {
        var patterns = PatternList.Parse("0,1,2,3\n1,0,0,0\n2,0,1,0\n3,0,0,0\n", "list.csv").Patterns(new SurfaceInfo(2, 2, StateTable.Uniform(2)));
        Assert.Equal([0, 1, 2, 3], patterns.Select(pattern => pattern.States[0]));
        Assert.Single(PatternList.Parse("0,1,2,3\n1,0,0,0\n", "list.csv").Patterns(new SurfaceInfo(2, 2, StateTable.Uniform(1))));
    }

    [Theory]
    [InlineData("patterns of run three")]
    [InlineData("1 board 2 runs")]
    public void A_title_with_a_word_for_each_state_names_no_column(string title) =>
        Assert.Equal([0, 1, 1, 0], PatternList.Parse(title + "\n0 1 1 0\n", "list.txt").Patterns(new SurfaceInfo(2, 2, StateTable.Uniform(1)))[0].States);

    [NeedsFact("python:pandas")]
    public void Logs_that_pandas_and_NumPy_write()
    {
        Tool.Python(
            $$"""
            import os, sys, numpy as np, pandas as pd
            os.chdir(sys.argv[1])
            words, power = {{Python(Words)}}, {{Python(Powers)}}
            bits = np.array([[w >> (15 - n) & 1 for n in range(16)] for w in words])
            frame = pd.DataFrame(bits).assign(power=power)
            frame.to_csv('default.csv')
            frame.to_csv('german.csv', sep=';', decimal=',', encoding='utf-16')
            frame.to_csv('bare.csv', header=False)
            frame.set_index(pd.Index([7, 2, 9, 4, 0])).to_csv('shuffled.csv', sep='\t')
            frame.set_index(pd.date_range('2025-04-30', periods=5, freq='s')).to_csv('dated.csv')
            pd.read_csv('default.csv').to_csv('twice.csv')
            open('printed.txt', 'w').write(frame.to_string())
            pd.DataFrame(np.c_[bits, power]).to_csv('floats.csv')
            pd.DataFrame(bits).add_prefix('e').assign(power=power).sort_index(axis=1).to_csv('sorted.csv')
            pd.DataFrame(bits > 0).add_prefix('on').assign(Prx=power).to_csv('flags.csv')
            pd.DataFrame({'config': map(hex, words), 'rss': power, 'angle': range(30, 35)}).to_csv('hex.csv')
            pd.DataFrame({'states': list(bits), 'dB': power}).to_csv('arrays.csv')
            np.savetxt('savetxt.txt', np.c_[np.arange(5), bits, power], header='index, states and power')
            np.savez('log.npz', configs=[hex(w) for w in words], power_dbm=power)
            """,
            _folder.Root);
        AssertAll(14);
    }

    [NeedsFact("tool:octave-cli")]
    public void Logs_that_Octave_writes()
    {
        Octave.Run(_folder, $$"""
            words = {{Python(Words)}}'; power = {{Python(Powers)}}'; bits = dec2bin(words, 16) - '0';
            csvwrite('csvwrite.csv', [(1:5)' bits power]);
            all = [bits + 1, power]; save('-ascii', 'ascii.txt', 'all');
            f = fopen('fprintf.txt', 'w'); fprintf(f, '%% run 3\n%6s %10s\n', 'hex', 'Pr'); fprintf(f, '%6X %10.3f\n', [words power]'); fclose(f);
            log = struct('pattern', cellstr(dec2hex(words)), 'rssi', num2cell(power)); save('-v7', 'structs.mat', 'log');
            confs = bits'; save('-v6', 'columns.mat', 'confs', 'power');
            """);
        AssertAll(5);
    }

    [Theory]
    [InlineData(262_145, "0x", 64, "F", "beyond the limit of 67108864 states")]
    [InlineData(32_000, "0", 255, ",1", "limit of 8000000 cells")]
    public void An_oversized_list_is_refused_before_it_is_held_in_memory(int lines, string start, int count, string piece, string cause)
    {
        string path = _folder.PathTo("list.txt");
        File.WriteAllLines(path, Enumerable.Repeat(start + string.Concat(Enumerable.Repeat(piece, count)), lines));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains(cause, Judge.Refusal(() => PatternList.Read(path).Patterns(new SurfaceInfo(16, 16, StateTable.Uniform(1)))));
        Assert.Contains(cause, Judge.Refusal(() => PatternList.Read(path).PowersDbm()));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, new FileInfo(path).Length);
    }

    [Fact]
    public void A_long_list_within_the_limit_is_read_whole()
    {
        string path = _folder.Write("list.txt", string.Concat(Enumerable.Range(0, 4100).Select(k => $"0x{k:X256}\r\n")));
        var patterns = PatternList.Read(path).Patterns(new SurfaceInfo(32, 32, StateTable.Uniform(1)));
        Assert.Equal($"{4099:X256}", HexStates.Format(Assert.Single(patterns.Skip(4099)).States));
    }

    public void Dispose() => _folder.Dispose();

    private static string Python<T>(T[] values) => $"[{string.Join(", ", values.Select(value => FormattableString.Invariant($"{value}")))}]";

    private static string Log(string header, string row)
    {
        static string List(Func<int, object> item) => string.Join(',', Enumerable.Range(0, 16).Select(item));
        string Line(int word, int k) => string.Format(
            System.Globalization.CultureInfo.InvariantCulture, row, k, word, Powers[k], List(n => (word >> (15 - n)) & 1), k * 3 % 5, List(n => ((word >> (15 - n)) & 1) + 1));
        header = header.Replace("{e}", List(n => $"e{n}")).Replace("{n}", List(n => n)).Replace("{Var}", List(n => $"Var{n + 2}"));
        return string.Join('\n', Words.Select(Line).Prepend(header));
    }

    private static void AssertReadings(PatternList log)
    {
        Assert.Equal(Powers, log.PowersDbm());
        Assert.Equal((16, 5), (log.GuessElements(), log.Count));
        Assert.Equal(Words.Select(word => $"{word:X4}"), log.Patterns(Board).Select(pattern => HexStates.Format(pattern.States)));
    }

    private void AssertAll(int files)
    {
        Assert.Equal(files, Directory.GetFiles(_folder.Root).Length);
        Assert.All(Directory.GetFiles(_folder.Root), file => AssertReadings(PatternList.Read(file)));
    }
}

using System.Text;
using CsCheck;
using Testbed.Numerics;
using Testbed.Signals;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class PatternListTests
{
    private static readonly SurfaceInfo OneBit = new(8, 8, StateTable.Uniform(1)), TwoBits = new(2, 2, StateTable.Uniform(2)) { CanSwitchOff = true };
    private static readonly string A = "80000000000000A1", B = "00000000FFFFFFFF";

    [Theory]
    [InlineData("!0x{A}\n!0x{B}\n")]
    [InlineData("0X{a}\r\n\r\n#0X{b}")]
    [InlineData("Sweep of 10x10 cm, run 3\npattern\n# first\n!0x{A} [3]\n!0x{B}[12] // last\n")]
    [InlineData("0x80000000 0x000000A1\n!0x00000000,!0xFFFFFFFF\n")]
    [InlineData("['0x80000000', '0x000000a1']\n!0x00000000!0xFFFFFFFF\n")]
    [InlineData("{A}\n\"{B}\";-41,5\n")]
    [InlineData("1000000000000000000000000000000000000000000000000000000010100001\n0x{B}")]
    public void Every_form_gives_the_same_patterns(string text) =>
        Assert.Equal([A, B], Parse(text).Patterns(OneBit).Select(pattern => HexStates.Format(pattern.States)));

    [Theory]
    [InlineData("!0x{A} -41.5\n!0x{B} -60\n")]
    [InlineData("!0x{A}[3],-41.5\n!0x{B}[4],-60\n")]
    [InlineData("0x{A};-41,5\n0x{B};-60\n")]
    [InlineData("0x{A} -41,5\n0x{B} -60,0\n")]
    [InlineData("0x{A}\t\"\u221241.5 dBm\"\n0x{B}\t-60dBm\n")]
    [InlineData("-41.5, 0x{A}\n-60, 0x{B}\n")]
    [InlineData("1,0x{A},-41.5\n2,0x{B},-60\n")]
    [InlineData("Power log, day 2\nTime;Pattern;Rx power (dBm);Tx power\n0,25;0x{A};-41,5;10\n0,75;0x{B};-60;10\n")]
    [InlineData("time,pattern,power\ns,hex,log\n#DIV/0!,0x{A},-41.5\n0.5,0x{B},-60\n")]
    [InlineData("0 1 2 3 -41.5\n3 2 1 0 -60\n")]
    public void The_power_beside_each_pattern_is_read(string text) => Assert.Equal([-41.5, -60], Parse(text).PowersDbm());

    [Theory]
    [InlineData("0x{A},-41.5\n0x{B}\n", "line 2: the pattern has no power")]
    [InlineData("0x{A},0.25,-41.5\n0x{B},0.75,-60\n", "line 1: both")]
    [InlineData("pattern,power\n0x{A},-41,5\n0x{B},-60,2\n", "line 2: both")]
    [InlineData("pattern,power\n0x{A},-41.5\n0x{B},NaN\n", "line 3: the power 'NaN'")]
    [InlineData("0x{A},(41.5)\n", "line 1: the pattern has no power")]
    [InlineData("0,1,2,3,\n3,2,1,0,-60\n", "line 1: the pattern has no power")]
    [InlineData("a,b,c,d,power\n0,1,2,3,\n", "line 1: the header names 5 columns")]
    [InlineData("lost,-41.5\n0x{B},-60\n", "line 1: 'lost -41.5' is not a pattern")]
    [InlineData("pattern,power (mW)\n0x{A},0.1\n", "not in dBm")]
    public void A_power_that_is_missing_or_unclear_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Parse(text).PowersDbm()).Cause);

    [Theory]
    [InlineData("0 1 3 off")]
    [InlineData("e1,e2,e3,e4,dBm\n0,1,3,-1,7")]
    [InlineData("[0, 1, 3, OFF] # tried twice")]
    [InlineData("0.0e+00\t1.0e+00\t3.0e+00\t-1.0e+00\t-41.5")]
    public void States_are_read_as_numbers(string text)
    {
        Assert.Equal([0, 1, 3, SurfacePattern.Off], Assert.Single(Parse(text).Patterns(TwoBits)).States);
        Assert.Equal(4, Parse(text).GuessElements());
    }

    [Theory]
    [InlineData("", "holds no pattern")]
    [InlineData("0x1B\n0x1\n", "line 2: the pattern has 1 hex digits")]
    [InlineData("0x1G\n0x1B\n", "line 1: 'G' is not a hex digit")]
    [InlineData("Ox{A}\n0x1B\n", "line 1")]
    [InlineData("0x1B\nthe end\n", "line 2: 'the end' is not a pattern")]
    [InlineData("0 1 x 3\n0 1 2 3", "line 1: 'x' is not a state")]
    [InlineData("0 1 2 4", "line 1: element 4 is set to state 4")]
    [InlineData("0,0,1,2,3\n1,3,2,1,0", "line 1: the line has 5 values")]
    public void A_bad_line_is_named_and_never_skipped(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Parse(text).Patterns(TwoBits)).Cause);

    [Fact]
    public void A_file_in_UTF16_reads_like_a_clean_one()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder.PathTo("list.txt"), $"!0x{A}\r\n", Encoding.Unicode);
        Assert.Equal(Parse("0x{A}").Patterns(OneBit), PatternList.Read(folder.PathTo("list.txt")).Patterns(OneBit));
    }

    [Fact]
    public void Hex_digits_are_the_states_as_one_number() => Assert.All(
        Gen.Int[1, 16].SelectMany(bits => Gen.Int[0, (1 << bits) - 1].Array[1, 20].Select(states => (bits, states))).Array[200].Generate(new PCG(1, 1), null, out _),
        sample =>
        {
            var (bits, states) = sample;
            string digits = HexStates.Format(states, bits);
            Assert.Equal(states.Aggregate(System.Numerics.BigInteger.Zero, (sum, state) => (sum << bits) + state), System.Numerics.BigInteger.Parse("0" + digits, System.Globalization.NumberStyles.HexNumber, null));
            Assert.Equal(states, HexStates.Parse(digits, states.Length, bits));
        });

    [Fact]
    public void A_mutated_list_gives_patterns_or_a_clear_error()
    {
        string[] valid = ["pattern;power\n!0x1B [3];-41,5\n0xE4;-60\n", "a,b,c,d,dBm\n0,1,2,off,-41.5\n3,2,1,0,-60\n"];
        var edits = Gen.Select(Gen.Int[0, 60], Gen.Int[0, 3], Gen.OneOf("", "0x", "\n", ",", ";", "\"", "[", "#", " ", "-", "1e999", "é", "9999999999999999999")).Array[1, 5];
        Assert.All(
            Gen.OneOf(valid).Select(edits).Array[1500].Generate(new PCG(1, 1), null, out _),
            sample =>
            {
                var (text, changes) = sample;
                foreach (var (place, cut, insert) in changes)
                {
                    int at = Math.Min(place, text.Length);
                    text = text[..at] + insert + text[Math.Min(at + cut, text.Length)..];
                }

                Assert.True(Record.Exception(() => _ = Parse(text).Patterns(TwoBits)) is null or BadInputException);
                Assert.True(Record.Exception(() => _ = Parse(text).PowersDbm()) is null or BadInputException);
                Assert.True(Record.Exception(() => _ = Parse(text).GuessElements()) is null or BadInputException);
            });
    }

    private static PatternList Parse(string text) => PatternList.Parse(
        new StringBuilder(text).Replace("{A}", A).Replace("{B}", B).Replace("{a}", A.ToLowerInvariant()).Replace("{b}", B.ToLowerInvariant()).ToString(),
        "list.txt");
}

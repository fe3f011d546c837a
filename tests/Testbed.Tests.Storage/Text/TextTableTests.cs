using System.Globalization;
using System.Text;
using Testbed.Storage;

namespace Testbed.Tests.Storage;

public sealed class TextTableTests
{
    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\r")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\r\r\n")]
    [InlineData("utf-32", true, "\n")]
    [InlineData("windows-1252", false, "\r\n")]
    public void Every_encoding_and_line_end_gives_the_same_text(string name, bool mark, string lineEnd)
    {
        const string Text = "phase (°)\n5 € – µ\n";
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        Assert.Equal(Text, TextFile.Decode([.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Text.Replace("\n", lineEnd))], "a"));
    }

    [Theory]
    [InlineData("shift_jis", "測定", true)]
    [InlineData("windows-1251", "опыт", true)]
    [InlineData("windows-1250", "próba łącza", true)]
    [InlineData("windows-1252", "90° 5 µs", false)]
    [InlineData("utf-8", "測定", false)]
    public void Text_whose_code_page_is_a_guess_gives_a_warning(string name, string word, bool warns)
    {
        byte[] bytes = (CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.UTF8).GetBytes($"name\n{word}\n");
        Assert.Matches(warns ? "line 2 .* save the file as UTF-8" : "^$", Heard.During(() => TextFile.Decode(bytes, "a")));
        Assert.Equal(name == "utf-8", Heard.During(() => TextFile.Decode([0xEF, 0xBB, 0xBF, .. bytes], "a")).Length == 0);
    }

    [Theory]
    [InlineData("state,phase\n0,1.125\n1,-1234.5")]
    [InlineData("Board 7, phase; table\n\nSTATE;Phase\n0;1,125\n;\n1;-1.234,5\n\n")]
    [InlineData("Phase\nstate\tphase\t\n0\t1,125\t\n1\t\u22121234,5")]
    [InlineData("sep=|\nphase|state\n1.125|0\n-1234.5|1")]
    [InlineData("\"State\",\"Phase\",note\n\"0\",\"1.125\",\"two\nlines, \"\"quoted\"\"\"\n\"1\",\"-1,234.5\",a;b")]
    [InlineData("state,phase\n0,\"1,125\"\n1,\"-1234,5\"")]
    [InlineData("state,\tphase\n0,\t1.125\n# a remark\n1.0 ,\t-1.2345E3")]
    [InlineData("A title\nstate   phase\n 0   1.125\n 1   -1234.5 ")]
    [InlineData("# state phase\n0 1.125\n1 -1234.5")]
    [InlineData("# state,phase\n0,1.125\n1,-1234.5")]
    public void A_table_reads_alike_however_it_was_saved(string text)
    {
        var locale = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." } };
        try
        {
            Assert.Equal([(0, 1.125), (1, -1234.5)], Read(text));
        }
        finally
        {
            CultureInfo.CurrentCulture = locale;
        }
    }

    [Fact]
    public void The_commas_of_a_single_column_are_decimal() =>
        Assert.Equal([-45.3, -7], TextTable.Parse("power\n-45,3\n-7", "a", "power").Rows.Select(row => row.Number(0)));

    [Theory]
    [InlineData("state,phase\n0,\"1,125\"", "line 2: '1,125' in column 'phase' is ambiguous")]
    [InlineData("state;phase\n0;2,5\n1;1.125", "line 3: '1.125' in column 'phase' is ambiguous")]
    [InlineData("state,phase\n\n0,1,125", "line 3: the row has 3 cells")]
    [InlineData("state,phase\n0,#N/A", "line 2: '#N/A' in column 'phase' is not a finite number")]
    [InlineData("state,phase\n0,1.2.3", "not a finite number")]
    [InlineData("state,phase\n0,", "line 2: column 'phase' is empty")]
    [InlineData("state,phase\n0.5,1", "not a whole number")]
    [InlineData("state,phaes\n0,1", "Is 'phaes' meant to be it?")]
    [InlineData("state,phase,Phase\n0,1,2", "comes twice")]
    [InlineData("0,1", "no header row")]
    public void Faults_name_their_line(string text, string message) => Assert.Contains(message, Judge.Refusal(() => Read(text)));

    [Fact]
    public void Written_text_cannot_become_a_formula() => Assert.Equal(
        "a,b,c\n'=1+1,-3.5,-10\n\"'@x,\"\"y\"\"\",,\n",
        CsvOutput.ToText(["a", "b", "c"], [["=1+1", -3.5, "-10"], ["@x,\"y\"", double.NaN, null]]));

    private static List<(int, double)> Read(string text)
    {
        var table = TextTable.Parse(text, "a.csv", "state", "phase");
        int state = table.Column("state"), phase = table.Column("phase");
        return [.. table.Rows.Select(row => (row.Whole(state), row.Number(phase)))];
    }
}

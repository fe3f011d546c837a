using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Testbed.Procedures;

/// <summary>One point of a curve, with the ends of its interval where it has one.</summary>
internal readonly record struct CurvePoint(double X, double Y, double Low = double.NaN, double High = double.NaN);

/// <param name="Name">Its legend entry; empty for none.</param>
/// <param name="Points">Those that are not finite leave a gap.</param>
/// <param name="Reference">Drawn dashed, as a bound is.</param>
internal sealed record Curve(string Name, IReadOnlyList<CurvePoint> Points, bool Reference = false);

/// <summary>A plot of curves, which keeps their numbers.</summary>
internal sealed class LinePlot(string xTitle, string yTitle, IReadOnlyList<Curve> curves, IReadOnlyList<string>? categories) : PlotModel
{
    public string ToCsv() => CsvOutput.ToText(
        ["curve", xTitle, yTitle, "low", "high"],
        curves.SelectMany(curve => curve.Points, (curve, point) =>
            (object?[])[curve.Name, categories is null ? point.X : categories[(int)point.X], point.Y, point.Low, point.High]));
}

/// <summary>The kinds of plot that reports are made of. Every axis title carries its unit.</summary>
internal static class Charts
{
    /// <summary>As many as there are colours.</summary>
    public const int MostCurves = 7;

    private const int MaxMarkers = 40, MaxDots = 3000, MaxCells = 4096;
    private const double Margin = 0.04;

    // Okabe and Ito's colours, which stay apart for colour-blind readers.
    private static readonly OxyColor[] Colours = [.. new uint[] { 0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000 }.Select(rgb => OxyColor.FromUInt32(0xFF000000 | rgb))];
    private static readonly MarkerType[] Markers = [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

    // For the layers of curves that coincide: each lets those below it show through.
    private static readonly double[][] Dashes = [[3, 4], [1, 4], [6, 7], [1, 2, 1, 7]];

    /// <param name="xTitle">The horizontal axis.</param>
    /// <param name="yTitle">The vertical axis.</param>
    /// <param name="curves">What to draw.</param>
    /// <param name="logarithmic">Whether the vertical axis is; values of zero are then left out.</param>
    /// <param name="categories">Names for x = 0, 1, 2 …, where x is no quantity.</param>
    public static PlotModel Lines(string xTitle, string yTitle, IReadOnlyList<Curve> curves, bool logarithmic = false, IReadOnlyList<string>? categories = null)
    {
        var across = new LinearAxis { MinimumMajorStep = curves.All(c => c.Points.All(p => double.IsInteger(p.X))) ? 1 : 0 };
        if (categories is not null)
        {
            (across.MajorStep, across.Minimum, across.Maximum) = (1, -0.5, categories.Count - 0.5);
            across.LabelFormatter = x => Plain(categories.ElementAtOrDefault((int)Math.Round(x)) ?? "");
        }
        else if (logarithmic && curves.SelectMany(curve => curve.Points, (_, point) => point.X).Distinct().Order().ToList() is [var first, .., var last])
        {
            // The points that are left out keep their place.
            (across.Minimum, across.Maximum) = (first - (Margin * (last - first)), last + (Margin * (last - first)));
        }

        Axis up = logarithmic ? new LogarithmicAxis() : new LinearAxis { MinimumRange = 1e-9 };
        var plot = Frame(across, xTitle, up, yTitle, new LinePlot(xTitle, yTitle, curves, categories));
        int[] layers = Overlaps.Layers(curves, y => logarithmic ? Math.Log10(y) : y);
        double Shown(double y) => double.IsFinite(y) && (!logarithmic || y > 0) ? y : double.NaN;
        foreach (var (index, curve) in curves.Index())
        {
            var colour = Colours[index % Colours.Length];
            var intervals = new LineSeries { Color = OxyColor.FromAColor(130, colour), StrokeThickness = 1 };
            foreach (var point in curve.Points.Where(p => double.IsFinite(Shown(p.Y) + Shown(p.Low) + Shown(p.High))))
            {
                intervals.Points.AddRange([new(point.X, point.Low), new(point.X, point.High), DataPoint.Undefined]);
            }

            var line = new LineSeries
            {
                Title = curve.Name.Length > 0 ? Plain(curve.Name) : null,
                Color = colour,
                MarkerFill = colour,
                StrokeThickness = 1.6,
                LineStyle = curve.Reference ? LineStyle.Dash : categories is null ? LineStyle.Solid : LineStyle.Dot,
                MarkerType = (curve.Reference && curve.Points.Count > 1) || curve.Points.Count > MaxMarkers ? MarkerType.None : Markers[index % Markers.Length],
            };
            if (layers[index] is > 0 and var layer)
            {
                (line.LineStyle, line.Dashes) = (LineStyle.Dash, Dashes[(layer - 1) % Dashes.Length]);
                (line.MarkerFill, line.MarkerStroke) = (OxyColors.Transparent, colour);
                line.MarkerSize = 3.5 + (1.7 * Math.Min(layer, Dashes.Length));
                line.MarkerType = curve.Points.Count > MaxMarkers ? MarkerType.None : Markers[index % Markers.Length];
            }

            line.Points.AddRange(curve.Points.Select(p => new DataPoint(p.X, Shown(p.Y))));
            plot.Series.Add(intervals);
            plot.Series.Add(line);
        }

        return plot;
    }

    /// <summary>Complex values as dots, over rings where they should lie.</summary>
    public static PlotModel Plane(string dotsName, IEnumerable<Complex> dots, string ringsName, IEnumerable<Complex> rings, string xTitle = "In phase", string yTitle = "Quadrature")
    {
        var ideal = new ScatterSeries { Title = ringsName, MarkerType = MarkerType.Circle, MarkerSize = 5, MarkerFill = OxyColors.Transparent, MarkerStroke = OxyColors.DimGray };
        var found = new ScatterSeries { Title = dotsName, MarkerType = MarkerType.Circle, MarkerSize = 2.2, MarkerFill = Colours[0] };
        ideal.Points.AddRange(rings.Take(MaxDots).Select(z => new ScatterPoint(z.Real, z.Imaginary)));
        found.Points.AddRange(dots.Where(Complex.IsFinite).Take(MaxDots).Select(z => new ScatterPoint(z.Real, z.Imaginary)));
        double reach = 1.15 * ideal.Points.Concat(found.Points).Select(p => Math.Max(Math.Abs(p.X), Math.Abs(p.Y))).Append(1e-300).Max();
        var plot = Frame(new LinearAxis { Minimum = -reach, Maximum = reach }, xTitle, new LinearAxis { Minimum = -reach, Maximum = reach }, yTitle);
        plot.PlotType = PlotType.Cartesian;
        plot.Series.Add(ideal);
        plot.Series.Add(found);
        return plot;
    }

    /// <summary>A value for each cell, row 1 at the top. A map too large to draw shows every second, third … cell.</summary>
    /// <param name="rows">Rows of cells.</param>
    /// <param name="columns">Columns of cells.</param>
    /// <param name="value">The value at a row and a column, from 0.</param>
    /// <param name="titles">The horizontal axis, the vertical axis, and the colour bar.</param>
    /// <param name="degrees">Whether values are phases from −180 to 180, whose colours then wrap round.</param>
    public static PlotModel Map(int rows, int columns, Func<int, int, double> value, (string X, string Y, string Colour) titles, bool degrees = false)
    {
        int rowStep = (rows + 63) / 64, shownRows = ((rows - 1) / rowStep) + 1;
        int columnStep = ((columns * shownRows) + MaxCells - 1) / MaxCells;
        var cells = new RectangleSeries { EdgeRenderingMode = EdgeRenderingMode.PreferSpeed };
        for (int r = 0; r < rows; r += rowStep)
        {
            for (int c = 0; c < columns; c += columnStep)
            {
                if (value(r, c) is var v && double.IsFinite(v))
                {
                    cells.Items.Add(new RectangleItem(c + 0.5, Math.Min(c + columnStep, columns) + 0.5, r + 0.5, Math.Min(r + rowStep, rows) + 0.5, v));
                }
            }
        }

        var plot = Frame(
            new LinearAxis { Minimum = 0.5, Maximum = columns + 0.5, MinimumMajorStep = 1 }, titles.X,
            new LinearAxis { Minimum = 0.5, Maximum = rows + 0.5, MinimumMajorStep = 1, StartPosition = 1, EndPosition = 0 }, titles.Y);
        var bar = new LinearColorAxis { Position = AxisPosition.Right, Title = titles.Colour, Palette = OxyPalettes.Viridis(32), MinimumRange = 0.1, MinorTickSize = 0, AxisTitleDistance = 6 };
        if (degrees)
        {
            (bar.Minimum, bar.Maximum, bar.MajorStep) = (-180, 180, 90);
            bar.Palette = OxyPalette.Interpolate(33, OxyColors.Black, Colours[0], OxyColors.WhiteSmoke, Colours[1], OxyColors.Black);
        }

        plot.Axes.Add(bar);
        plot.Series.Add(cells);
        return plot;
    }

    private static PlotModel Frame(Axis across, string xTitle, Axis up, string yTitle, PlotModel? plot = null)
    {
        plot ??= new PlotModel();
        (plot.Background, plot.PlotAreaBorderColor) = (OxyColors.White, OxyColors.Gray);
        (plot.DefaultFont, plot.DefaultFontSize) = ("Arial, Helvetica, sans-serif", 13);
        plot.Culture = System.Globalization.CultureInfo.InvariantCulture;
        plot.Legends.Add(new Legend { LegendPlacement = LegendPlacement.Outside, LegendPosition = LegendPosition.BottomLeft, LegendOrientation = LegendOrientation.Horizontal, LegendSymbolLength = 26, LegendItemSpacing = 18, LegendLineSpacing = 5, LegendMargin = 4 });
        foreach (var (axis, position, title) in new[] { (across, AxisPosition.Bottom, xTitle), (up, AxisPosition.Left, yTitle) })
        {
            (axis.Position, axis.Title, axis.MinorTickSize, axis.AxisTitleDistance) = (position, Plain(title), 0, 6);
            (axis.MajorGridlineStyle, axis.MajorGridlineColor) = (LineStyle.Solid, OxyColors.Gainsboro);
            (axis.MinimumPadding, axis.MaximumPadding, axis.IntervalLength) = (Margin, Margin, position == AxisPosition.Left ? 35 : 55);
            plot.Axes.Add(axis);
        }

        return plot;
    }

    // XML cannot hold control characters, and OxyPlot reads ^{ and _{ as markup.
    private static string Plain(string text) => string.Concat(text.EnumerateRunes().Take(80).Select(rune => System.Text.Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF ? " " : rune.ToString()))
        .Replace("^{", "^ {", StringComparison.Ordinal).Replace("_{", "_ {", StringComparison.Ordinal);
}

using OxyPlot;

namespace Testbed.Procedures;

/// <summary>Estimates the size of text in a sans-serif font. OxyPlot's own estimate is too narrow, so labels overlap.</summary>
internal sealed class TextMeasurer : RenderContextBase
{
    public override int ClipCount => 0;

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        new(fontSize * (text ?? "").Sum(c => c is ' ' or '.' or ',' or '-' or 'i' or 'l' or 't' or 'f' or 'r' ? 0.36 : char.IsUpper(c) || c is 'm' or 'w' ? 0.8 : 0.6), 1.15 * fontSize);

    // The exporter asks a measurer for sizes only.
    public override void DrawLine(IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[] dashArray, LineJoin lineJoin) =>
        throw new NotSupportedException();

    public override void DrawPolygon(IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[] dashArray, LineJoin lineJoin) =>
        throw new NotSupportedException();

    public override void DrawText(ScreenPoint p, string text, OxyColor fill, string fontFamily, double fontSize, double fontWeight, double rotate, HorizontalAlignment halign, VerticalAlignment valign, OxySize? maxSize) =>
        throw new NotSupportedException();

    public override void PushClip(OxyRect clippingRectangle) => throw new NotSupportedException();

    public override void PopClip() => throw new NotSupportedException();
}

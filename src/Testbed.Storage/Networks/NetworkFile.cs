namespace Testbed.Storage;

/// <summary>Reads S-parameters from a Touchstone file or an analyser's CSV.</summary>
internal static class NetworkFile
{
    public static NetworkData Read(string path) => Parse(TextFile.Read(path), path);

    public static NetworkData Parse(string text, string source) => Touchstone.Recognises(text, source) ? Touchstone.Parse(text, source) : AnalyserCsv.Parse(text, source);
}

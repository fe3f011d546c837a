namespace Testbed.Tests.EndToEnd;

public sealed class SoapyCommandTests
{
    [NeedsFact("linux")]
    public void Without_the_library_it_says_what_to_install()
    {
        // An empty file ahead of the system's library is a library that cannot be loaded.
        using var folder = new TempFolder();
        folder.Write("libSoapySDR.so.0.8", "");
        string[] settings = ["radio.driver=soapy", "radio.frequencyHz=2.4e9", "radio.soapy.device=driver=loopback", "radio.soapy.module=none.so"];
        var result = Tool.Run(
            "dotnet",
            [Tool.TestbedPath, "run", .. settings.SelectMany(setting => new[] { "--set", setting })],
            folder.Root,
            new Dictionary<string, string?> { ["LD_LIBRARY_PATH"] = folder.Root });
        Assert.Contains("apt install libsoapysdr0.8", result.Expect(3).Error);
    }
}

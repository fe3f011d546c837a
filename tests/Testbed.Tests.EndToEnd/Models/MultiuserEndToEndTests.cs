namespace Testbed.Tests.EndToEnd;

public class MultiuserEndToEndTests
{
    [Fact]
    public void Narrower_vectors_give_the_same_result()
    {
        using var folder = new TempFolder();
        double[] Run(string name, string? value)
        {
            string[] run = [Tool.TestbedPath, "run", Repository.PathTo("experiments", "multiuser.json"), "--set", "receiveAntennas=101", "--set", "elements=3", "--out", folder.PathTo($"{name}{value}"), "--json"];
            var result = Tool.Run("dotnet", run, folder.Root, new Dictionary<string, string?> { [name] = value }).Expect(0).Json;
            return [result.GetProperty("nmseDb").GetDouble(), result.GetProperty("predictedNmseDb").GetDouble(), result.GetProperty("evm").GetDouble()];
        }

        double[] widest = Run("DOTNET_EnableAVX512", null);
        Assert.All((string[])["DOTNET_EnableAVX512", "DOTNET_EnableAVX"], instructions => Assert.Equal(widest, Run(instructions, "0"), (a, b) => Math.Abs(a - b) < 1e-8));
    }
}

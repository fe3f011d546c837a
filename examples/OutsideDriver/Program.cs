using OutsideDriver;
using Testbed.Bench;

if (args is ["lab", var folder])
{
    return OwnLab.UseEverything(folder);
}

var result = Experiments.Run(new ExperimentRequest
{
    Surface = new FileSurface(Path.GetTempFileName()),
    Set = ["snrDb=25", "transmitAntennas=1"],
    Folder = args.FirstOrDefault(),
});
Console.WriteLine(FormattableString.Invariant($"NMSE {result.NmseDb:F1} dB in {result.Folder}"));
return result.Estimate.Quality.Trusted ? 0 : 4;

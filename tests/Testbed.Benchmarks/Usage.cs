using Testbed.Tests.Support;

namespace Testbed.Benchmarks;

/// <summary>The time and the peak memory of a command.</summary>
internal readonly record struct Usage(double Seconds, double Megabytes)
{
    private const string Script = """
        import resource, subprocess, sys, time
        start = time.perf_counter()
        subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
        print([time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6])
        """;

    public static Usage Of(params string[] command) => Tool.Python(Script, command).Json is var measured ? new(measured[0].GetDouble(), measured[1].GetDouble()) : default;
}

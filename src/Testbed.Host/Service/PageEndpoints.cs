using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Testbed.Host;

/// <summary>The web page, from inside the program. It holds no data, so it needs no token.</summary>
internal static class PageEndpoints
{
    private const string Folder = "page";

    private static readonly Dictionary<string, string> Types =
        new() { [".html"] = "text/html", [".css"] = "text/css", [".js"] = "text/javascript" };

    // The name of each resource, by its route.
    private static readonly Dictionary<string, string> Files = typeof(PageEndpoints).Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith($"{Folder}/", StringComparison.Ordinal) && Types.ContainsKey(Path.GetExtension(name)))
        .ToDictionary(name => name == $"{Folder}/index.html" ? "/" : name[Folder.Length..]);

    public static bool IsPage(HttpRequest request) => HttpMethods.IsGet(request.Method) && Files.ContainsKey(request.Path.Value ?? "");

    public static void MapPage(this IEndpointRouteBuilder app)
    {
        foreach (var (route, name) in Files)
        {
            string type = $"{Types[Path.GetExtension(name)]}; charset=utf-8";
            app.MapGet(route, () => Results.Stream(typeof(PageEndpoints).Assembly.GetManifestResourceStream(name)!, type))
                .ExcludeFromDescription();
        }
    }
}

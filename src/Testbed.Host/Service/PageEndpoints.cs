using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Testbed.Host;

/// <summary>The web page, from inside the program. It holds no data, so it needs no token.</summary>
internal static class PageEndpoints
{
    private static readonly Dictionary<string, (string File, string Type)> Files = new()
    {
        ["/"] = ("index.html", "text/html"),
        ["/page.css"] = ("page.css", "text/css"),
        ["/page.js"] = ("page.js", "text/javascript"),
        ["/api.js"] = ("api.js", "text/javascript"),
        ["/surface.js"] = ("surface.js", "text/javascript"),
        ["/plots.js"] = ("plots.js", "text/javascript"),
    };

    public static bool IsPage(HttpRequest request) => HttpMethods.IsGet(request.Method) && Files.ContainsKey(request.Path.Value ?? "");

    public static void MapPage(this IEndpointRouteBuilder app)
    {
        foreach (var (route, (file, type)) in Files)
        {
            app.MapGet(route, () => Results.Stream(typeof(PageEndpoints).Assembly.GetManifestResourceStream($"page/{file}")!, $"{type}; charset=utf-8")).ExcludeFromDescription();
        }
    }
}

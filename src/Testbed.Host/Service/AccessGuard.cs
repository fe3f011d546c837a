using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Testbed.Host;

/// <summary>Who may call the service: no page of another site, and beyond loopback nobody without the token.</summary>
internal sealed class AccessGuard
{
    public const string TokenVariable = "TESTBED_TOKEN";
    private const string Cookie = "testbed-session";
    private const int ShortestToken = 16;
    private readonly HashSet<string> _hosts;
    private readonly string? _token;

    // Cookies go to every port of a host, so browsers get this in place of the token; it ends with the process.
    private readonly string _session = RandomNumberGenerator.GetHexString(64);

    public AccessGuard(ServiceSettings settings)
    {
        Urls = settings.Urls.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        BindingAddress[] addresses = [.. Urls.DefaultIfEmpty("").Select(Parse)];
        _token = (settings.TokenFile is { } file ? TextFile.Read(file) : Environment.GetEnvironmentVariable(TokenVariable) is { Length: > 0 } variable ? variable : null)?.Trim();
        if (_token is { Length: < ShortestToken })
        {
            throw new BadInputException($"The token has {_token.Length} characters.", $"Use {ShortestToken} or more, such as the output of: openssl rand -hex 24");
        }

        if (_token is null && Array.Find(addresses, address => !IsLoopback(address.Host)) is { } open)
        {
            throw new BadInputException($"Listening on {open} would let other machines drive the hardware, and no token is set.", $"Set {TokenVariable} or service.tokenFile, or listen on 127.0.0.1.");
        }

        _hosts = new(["localhost", Dns.GetHostName(), $"{Dns.GetHostName()}.local", .. settings.AllowedHosts], StringComparer.OrdinalIgnoreCase);
    }

    public IReadOnlyList<string> Urls { get; }

    public Task Admit(HttpContext context, RequestDelegate next)
    {
        var (request, headers) = (context.Request, context.Response.Headers);
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers.ContentSecurityPolicy = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'";
        if (Refusal(context) is { } reason)
        {
            return Problems.Of(StatusCodes.Status403Forbidden, reason).ExecuteAsync(context);
        }

        if (_token is not null && !PageEndpoints.IsPage(request) && !HasToken(request) && !Matches(request.Cookies[Cookie], _session))
        {
            headers.WWWAuthenticate = "Bearer";
            return Problems.Of(StatusCodes.Status401Unauthorized, "This service needs its token. Send it as 'Authorization: Bearer TOKEN'.").ExecuteAsync(context);
        }

        return next(context);
    }

    /// <summary>Lets a browser that has shown the token follow links and read events, which cannot carry a header.</summary>
    public void StartSession(HttpResponse response) =>
        response.Cookies.Append(Cookie, _session, new CookieOptions { HttpOnly = true, SameSite = SameSiteMode.Strict });

    private static BindingAddress Parse(string url)
    {
        bool wild = url.StartsWith("http://*:", StringComparison.Ordinal) || url.StartsWith("http://+:", StringComparison.Ordinal);
        if (!Uri.TryCreate(wild ? "http://0.0.0.0" + url["http://*".Length..] : url, UriKind.Absolute, out var uri) || uri.Scheme != "http" || uri.UserInfo != ""
            || !url.StartsWith("http://", StringComparison.OrdinalIgnoreCase) || url.TrimEnd('/').AsSpan("http://".Length).ContainsAny("/\\?#"))
        {
            throw new BadInputException($"'{url}' is no address to listen on.", "Write it as http://127.0.0.1:5080. For HTTPS, put a reverse proxy in front.");
        }

        return uri is { Port: 0, Host: "localhost" }
            ? throw new BadInputException("A free port cannot be chosen for 'localhost', which is two addresses.", "Use http://127.0.0.1:0.")
            : BindingAddress.Parse(url);
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private static bool Matches(string? given, string secret) => given is not null
        && CryptographicOperations.FixedTimeEquals(SHA256.HashData(Encoding.UTF8.GetBytes(given)), SHA256.HashData(Encoding.UTF8.GetBytes(secret)));

    private bool HasToken(HttpRequest request) =>
        request.Headers.Authorization.ToString().Split(' ', 2) is [var scheme, var given] && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) && Matches(given.Trim(), _token!);

    private string? Refusal(HttpContext context)
    {
        var request = context.Request;
        string host = request.Host.Host;
        // A name that is not ours means that a page has pointed its own domain at this machine.
        bool ownAddress = IPAddress.TryParse(host, out var address) && address.MapToIPv6().Equals(context.Connection.LocalIpAddress?.MapToIPv6());
        if (!IsLoopback(host) && !ownAddress && !_hosts.Contains(host))
        {
            return $"The host '{host}' is not a name of this service. Add it to service.allowedHosts if it is.";
        }

        string origin = request.Headers.Origin.ToString();
        bool foreign = origin.Length > 0
            ? !origin.Equals($"http://{request.Host}", StringComparison.OrdinalIgnoreCase) && !origin.Equals($"https://{request.Host}", StringComparison.OrdinalIgnoreCase)
            : request.Headers["Sec-Fetch-Site"].ToString() is "cross-site" or "same-site" && !(HttpMethods.IsGet(request.Method) && request.Headers["Sec-Fetch-Mode"] == "navigate");
        return foreign ? "The request comes from a page of another site, and no such page may use the bench." : null;
    }
}

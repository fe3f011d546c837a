using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>Keeps SoapySDR from searching: without a driver's name it asks every module, and some modules broadcast.</summary>
internal static class SoapyAddress
{
    /// <summary>The arguments to open the device with.</summary>
    public static string Of(SoapySettings settings)
    {
        Dictionary<string, string> given = [];
        foreach (string part in (settings.Device ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            string[] sides = part.Split('=', 2, StringSplitOptions.TrimEntries);
            given[sides[0]] = sides.Length == 2 ? sides[1] : "";
        }

        bool Has(string key) => given.GetValueOrDefault(key, "").Length > 0;
        if (!Has("driver"))
        {
            throw new BadInputException(
                $"radio.soapy.device is {(settings.Device is null ? "not set" : $"'{settings.Device}', which names no driver")}.",
                "Give it like driver=uhd,type=b200 or driver=lime; SoapySDRUtil --info lists the drivers.");
        }

        const string Allow = "radio.soapy.searchNetwork to true.";
        string? cure = given["driver"] switch
        {
            "uhd" when !Has("addr") && !Has("addr0") && !Has("resource") && given.GetValueOrDefault("type") is not ("b200" or "b100" or "usrp1")
                => $"Add type=b200 for a USRP on USB, or addr= and its address, or set {Allow}",
            "remote" when !Has("remote") => $"Add remote= and the server's address, or set {Allow}",
            "plutosdr" or "netsdr" or "rfspace" or "iris" => $"It may do so even when it is given an address. To allow that, set {Allow}",
            _ => null,
        };
        return cure is null || settings.SearchNetwork
            ? string.Join(',', given.Select(pair => $"{pair.Key}={pair.Value}"))
            : throw new BadInputException($"SoapySDR's driver {given["driver"]} would search the network for '{settings.Device}'.", cure);
    }
}

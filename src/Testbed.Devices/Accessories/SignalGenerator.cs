using Testbed.Numerics;

namespace Testbed.Devices;

/// <summary>
/// A signal generator. It is off from its opening until it is switched on, and is switched off again when it is
/// disposed.
/// </summary>
internal sealed class SignalGenerator : IDisposable
{
    private readonly TextDevice _device;
    private readonly byte[][] _setup, _on, _off;
    private readonly byte[]? _isOn;
    private int _readyConnection;
    private bool _mayBeOn, _switchedOn;

    /// <summary>Checks the profile, and touches no device.</summary>
    public SignalGenerator(Link link, GeneratorProfile profile, string source, double frequencyHz, double powerDbm)
    {
        (string, string)[] values =
        [
            ("{frequencyHz}", TextDevice.Number(frequencyHz, 3)),
            ("{frequencyMHz}", TextDevice.Number(frequencyHz / 1e6, 9)),
            ("{powerDbm}", TextDevice.Number(powerDbm, 3)),
        ];
        byte[][] Lines(IReadOnlyList<string> commands, string key) =>
            TextDevice.Lines(profile, commands, $"{source}: '{key}'", values);
        _device = new(link, profile, source);
        (_setup, _on, _off) = (Lines(profile.Setup, "setup"), Lines(profile.On, "on"), Lines(profile.Off, "off"));
        _isOn = profile.IsOn is null ? null : Lines([profile.IsOn], "isOn")[0];
        if (_on.Length == 0 || _off.Length == 0)
        {
            throw new BadInputException($"{source}: 'on' or 'off' is empty.", "Give the commands that switch the output.");
        }
    }

    public string Name => _device.Link.Name;

    /// <summary>Switches off what a killed job may have left on, and sets the frequency and power.</summary>
    public void Open(CancellationToken cancellation)
    {
        _device.Link.Open();
        _device.Link.Exchange(_ => Prepare(cancellation), cancellation);
    }

    public void SwitchOn(CancellationToken cancellation)
    {
        if (_switchedOn)
        {
            return;
        }

        _mayBeOn = true;
        _device.Link.Exchange(
            _ =>
            {
                Prepare(cancellation);
                Switch(on: true, cancellation);
                _device.RequireNoError("on", cancellation);
            },
            cancellation);
        _switchedOn = true;
    }

    /// <summary>It takes no token, since it runs after a cancellation.</summary>
    public void SwitchOff()
    {
        if (!_mayBeOn)
        {
            return;
        }

        _switchedOn = false;
        try
        {
            _device.Link.Exchange(_ => Switch(on: false, CancellationToken.None), CancellationToken.None);
            _mayBeOn = false;
        }
        catch (DeviceFaultException error)
        {
            throw new DeviceFaultException(
                $"The generator may still be on. {error.Cause}", "Switch it off by hand.", error);
        }
    }

    public void Dispose()
    {
        using (_device)
        {
            SwitchOff();
        }
    }

    private void Prepare(CancellationToken cancellation)
    {
        if (_readyConnection != _device.Link.Connections)
        {
            Switch(on: false, cancellation);
            _device.Errors(cancellation);
            _device.Send(_setup, cancellation);
            _device.RequireNoError("setup", cancellation);
            _readyConnection = _device.Link.Connections;
        }
    }

    private void Switch(bool on, CancellationToken cancellation)
    {
        static bool? State(string line) =>
            line.ToUpperInvariant() switch { "1" or "+1" or "ON" => true, "0" or "+0" or "OFF" => false, _ => null };
        _device.Send(on ? _on : _off, cancellation);
        if (_isOn is not null && _device.Ask(_isOn, "isOn", State, cancellation) != on)
        {
            throw new BadAnswerException(
                $"its output is {(on ? "off" : "on")} after {ByteText.Quote((on ? _on : _off)[^1])}",
                $"Check '{(on ? "on" : "off")}' in generator.profile.");
        }
    }
}

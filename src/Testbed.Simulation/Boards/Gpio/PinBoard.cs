using System.Device.Gpio;
using System.Device.I2c;
using System.Device.Spi;
using Iot.Device.Spi;

namespace Testbed.Simulation;

/// <summary>A header of pins whose levels outlast the drivers that come and go. Models of chips listen to its edges.</summary>
internal sealed class PinBoard : IGpioHardware
{
    /// <summary>The pins that the SPI controller drives.</summary>
    public const int SpiClock = -2, SpiData = -3, SpiSelect = -4;

    private readonly HashSet<int> _high = [SpiSelect];
    private readonly Lock _gate = new();

    /// <summary>Raised with the pin and its new level, on the thread that changed it.</summary>
    public event Action<int, bool>? Edge;

    /// <summary>The chips on the I²C bus, by address.</summary>
    public Dictionary<int, ExpanderModel> I2cChips { get; } = [];

    public bool IsHigh(int pin)
    {
        lock (_gate)
        {
            return _high.Contains(pin);
        }
    }

    /// <summary>Sets a level, as the host, a pull-up or a trigger source does.</summary>
    public void Set(int pin, bool high)
    {
        bool changed;
        lock (_gate)
        {
            changed = high ? _high.Add(pin) : _high.Remove(pin);
        }

        if (changed)
        {
            Edge?.Invoke(pin, high);
        }
    }

    // No other process can reach these pins, so there is nothing to take or to give back.
    public void Claim(GpioPort port)
    {
    }

    public void Release()
    {
    }

    public GpioController OpenPins(GpioPort port) => new(new Header(this));

    /// <summary>The library's own bit-banged SPI stands in for the controller, so that the chips see real edges.</summary>
    public SpiDevice OpenSpi(SpiConnectionSettings settings) =>
        new SoftwareSpi(SpiClock, -1, SpiData, SpiSelect, new(settings.BusId, -1) { Mode = settings.Mode, DataFlow = settings.DataFlow }, new GpioController(new Header(this)));

    public I2cDevice OpenI2c(I2cConnectionSettings settings) => new I2cAddress(this, settings);

    private sealed class I2cAddress(PinBoard board, I2cConnectionSettings settings) : I2cDevice
    {
        public override I2cConnectionSettings ConnectionSettings => settings;

        public override void Write(ReadOnlySpan<byte> buffer) =>
            (board.I2cChips.GetValueOrDefault(settings.DeviceAddress) ?? throw new IOException("No chip acknowledged its address.")).Write(buffer);

        public override void Read(Span<byte> buffer) => throw new NotSupportedException("The emulated chips are only written to.");

        public override void WriteRead(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer) => Read(readBuffer);
    }

    private sealed class Header(PinBoard board) : GpioDriver
    {
        private readonly Dictionary<int, PinMode> _modes = [];
        private readonly Dictionary<(int Pin, PinChangeEventHandler Callback), Action<int, bool>> _watchers = [];

        protected override int PinCount => int.MaxValue;

        protected override void OpenPin(int pinNumber) => _modes[pinNumber] = PinMode.Input;

        protected override void ClosePin(int pinNumber) => _modes.Remove(pinNumber);

        protected override void SetPinMode(int pinNumber, PinMode mode) => _modes[pinNumber] = mode;

        protected override PinMode GetPinMode(int pinNumber) => _modes[pinNumber];

        protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => true;

        protected override PinValue Read(int pinNumber) => board.IsHigh(pinNumber);

        protected override void Write(int pinNumber, PinValue value)
        {
            if (_modes[pinNumber] == PinMode.Output)
            {
                board.Set(pinNumber, (bool)value);
            }
        }

        protected override WaitForEventResult WaitForEvent(int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
            throw new NotSupportedException("The emulated pins report edges by callback only.");

        protected override void AddCallbackForPinValueChangedEvent(int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback) =>
            board.Edge += _watchers[(pinNumber, callback)] = (pin, high) =>
            {
                if (pin == pinNumber && (eventTypes & (high ? PinEventTypes.Rising : PinEventTypes.Falling)) is not 0 and var edge)
                {
                    callback(this, new(edge, pin));
                }
            };

        protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
            board.Edge -= _watchers.GetValueOrDefault((pinNumber, callback));

        protected override void Dispose(bool disposing)
        {
            foreach (var watcher in _watchers.Values)
            {
                board.Edge -= watcher;
            }

            base.Dispose(disposing);
        }
    }
}

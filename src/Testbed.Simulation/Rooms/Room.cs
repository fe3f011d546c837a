using System.Collections.Concurrent;

namespace Testbed.Simulation;

/// <summary>
/// A surface and two sets of antennas among scatterers, with physics that no receiver assumes. Its clock is the count
/// of readings, so a reading with the same number is the same. Thread-safe.
/// </summary>
internal sealed class Room
{
    /// <summary>A reading before anyone comes, and before anything is moved.</summary>
    public const long Undisturbed = -1;

    // Networks are kept up to this many entries (64 MB).
    private const long MostKeptEntries = 1 << 22;

    // The person's echo at its strongest, as a share of the link's amplitude, and its turn from reading to reading.
    private const double PersonEcho = 0.3, PersonTurnRad = 0.9;
    private readonly ConcurrentDictionary<(int Frame, bool Stepped, double OffsetHz), RoomNetwork> _kept = [];
    private readonly RoomSettings _settings;
    private readonly RoomLayout _layout;
    private readonly Place[] _elements;
    private readonly Hop _incoming, _outgoing, _beside;
    private readonly ComplexMatrix? _coupling;
    private readonly ComplexMatrix _personEcho;
    private readonly double[] _detuning;
    private readonly double _staticGain;

    /// <param name="settings">The room.</param>
    /// <param name="layout">What stands in it.</param>
    /// <param name="random">Draws its scatterers and its flaws.</param>
    /// <param name="directDb">The static path over the surface's path, in place of its own level.</param>
    public Room(RoomSettings settings, RoomLayout layout, SeededRandom random, double? directDb = null)
    {
        (_settings, _layout, _elements) = (settings, layout, layout.Elements());
        Place transmitter = TransmitterPlace(0), receiver = ReceiverPlace(stepped: false);
        _incoming = new Hop(settings, default, transmitter, random.Fork("G"));
        _outgoing = new Hop(settings, receiver, default, random.Fork("H"));
        _beside = new Hop(settings, receiver, transmitter, random.Fork("Hd"));
        _coupling = Coupling.Draw(settings, _elements, layout.WavelengthM, random.Fork("coupling"));
        SeededRandom detuning = random.Fork("detuning"), person = random.Fork("person");
        _detuning = Array.ConvertAll(_elements, _ => settings.Detuning * detuning.Gaussian());
        _personEcho = ComplexMatrix.Create(layout.ReceiveAntennas, layout.TransmitAntennas, (_, _) => person.Phasor());

        var beside = _beside.Between(Receivers(stepped: false), Transmitters(0), layout.CarrierHz);
        double surface = _elements.Length * Math.Pow(FriisGain(transmitter) * FriisGain(receiver), 2);
        double power = directDb is { } over ? surface * Decibels.ToPower(over) : settings.StaticDb is { } db ? Decibels.ToPower(db) : 0;
        _staticGain = Math.Sqrt(power * beside.Data.Length / beside.Energy);
    }

    /// <summary>The network during a reading, at an offset from the carrier. It is shared, so it must not be changed.</summary>
    public RoomNetwork At(int frame, long reading, double offsetHz = 0) =>
        reading - _settings.PersonAt is >= 0 and var passed && passed < _settings.PersonReadings
            ? WithPerson(Still(frame, reading, offsetHz), passed, offsetHz)
            : Still(frame, reading, offsetHz);

    /// <summary>The same without the person.</summary>
    public RoomNetwork Still(int frame, long reading, double offsetHz = 0)
    {
        if (_kept.Count * (long)_elements.Length * (_layout.ReceiveAntennas + _layout.TransmitAntennas + 1) > MostKeptEntries)
        {
            _kept.Clear();
        }

        return _kept.GetOrAdd((_settings.MoveDeg == 0 ? 0 : frame, reading >= _settings.StepAt, offsetHz), Build);
    }

    private RoomNetwork Build((int Frame, bool Stepped, double OffsetHz) when)
    {
        double hz = _layout.CarrierHz + when.OffsetHz;
        Place[] receivers = Receivers(when.Stepped), transmitters = Transmitters(when.Frame);
        return new(
            _beside.Between(receivers, transmitters, hz).Scaled(_staticGain),
            _outgoing.Between(receivers, _elements, hz).Scaled(FriisGain(ReceiverPlace(stepped: false))),
            _incoming.Between(_elements, transmitters, hz).Scaled(FriisGain(TransmitterPlace(when.Frame))),
            _coupling,
            Array.ConvertAll(_detuning, error => Resonance.At((when.OffsetHz / _layout.CarrierHz) - error)));
    }

    // The person passes before the receiver, and so shadows every path to it.
    private RoomNetwork WithPerson(RoomNetwork network, long passed, double offsetHz)
    {
        double nearness = Math.Pow(double.SinPi((passed + 0.5) / _settings.PersonReadings), 2);
        double shadow = Decibels.ToAmplitude(-_settings.PersonShadowDb * nearness);
        double link = (network.Direct.Energy + (network.H.Energy * network.G.Energy / _elements.Length)) / network.Direct.Data.Length;
        double turn = (PersonTurnRad * passed) - (Math.Tau * offsetHz * _settings.DelayNs * 1e-9);
        var echo = _personEcho.Scaled(Complex.FromPolarCoordinates(PersonEcho * nearness * Math.Sqrt(link), turn));
        return network with { Direct = echo.Plus(network.Direct, shadow), H = network.H.Scaled(shadow) };
    }

    // The amplitude between an antenna and one element, whose area is seen at a slant.
    private double FriisGain(Place antenna)
    {
        double area = _layout.RowSpacing * _layout.ColumnSpacing * _layout.WavelengthM * _layout.WavelengthM;
        double seen = area * Math.Abs(antenna.Out) / antenna.Length;
        return Math.Sqrt(Decibels.ToPower(_settings.AntennaGainDb) * seen / (4 * Math.PI)) / antenna.Length;
    }

    private double TransmitterAzimuthDeg(int frame) => _settings.TransmitterAzimuthDeg + (_settings.MoveDeg * frame);

    private Place TransmitterPlace(int frame) => _settings.TransmitterDistanceM * Place.Towards(TransmitterAzimuthDeg(frame));

    private Place ReceiverPlace(bool stepped) =>
        (_settings.ReceiverDistanceM * Place.Towards(_settings.ReceiverAzimuthDeg))
        + ((stepped ? _settings.StepM : 0) * Place.Towards(_settings.ReceiverAzimuthDeg + 45));

    private Place[] Transmitters(int frame) => Line(TransmitterPlace(frame), TransmitterAzimuthDeg(frame), _layout.TransmitAntennas);

    private Place[] Receivers(bool stepped) => Line(ReceiverPlace(stepped), _settings.ReceiverAzimuthDeg, _layout.ReceiveAntennas);

    // A level line of antennas that faces the surface.
    private Place[] Line(Place centre, double azimuthDeg, int antennas)
    {
        var step = (_settings.AntennaSpacingM ?? (_layout.WavelengthM / 2)) * Place.Towards(azimuthDeg + 90);
        return [.. Enumerable.Range(0, antennas).Select(i => centre + ((i - ((antennas - 1) / 2.0)) * step))];
    }
}

namespace Testbed.Signals;

/// <summary>
/// Where a transmitted sample lies among the received ones: a Kalman filter on delay and clock rate, which
/// carries the timing through blocks too weak to be measured.
/// </summary>
internal sealed class SampleClock(double sent, double received, double variance, double rate, bool shared)
{
    // Crystals lie within 100 ppm, and wander by about 0.1 ppm in a million samples.
    private const double RateSpread = 1e-4, RateWalk = 1e-20, DelayWalk = 1e-11;
    private double _sent = sent, _received = received;
    private double _delayVariance = variance, _covariance, _rateVariance = shared ? 0 : Math.Pow(RateSpread * rate, 2);

    /// <summary>Received samples for each one sent.</summary>
    public double Rate { get; private set; } = rate;

    public double Received(double sentAt) => _received + (Rate * (sentAt - _sent));

    /// <summary>Takes in a measured timing error, in samples, unless it is too far out to be believed.</summary>
    public bool Correct(double sentAt, double error, double errorVariance, double slack)
    {
        double span = sentAt - _sent, walk = shared ? 0 : RateWalk * Math.Abs(span);
        double delay = _delayVariance + (2 * span * _covariance) + (span * span * (_rateVariance + (walk / 3))) + (DelayWalk * Math.Abs(span));
        double covariance = _covariance + (span * (_rateVariance + (walk / 2))), total = delay + errorVariance;
        if (!(Math.Abs(error) <= slack + (5 * Math.Sqrt(total))))
        {
            return false;
        }

        (_received, _sent) = (Received(sentAt) + (error * delay / total), sentAt);
        Rate += error * covariance / total;
        _rateVariance += walk - (covariance * covariance / total);
        (_delayVariance, _covariance) = (delay * errorVariance / total, covariance * errorVariance / total);
        return true;
    }
}

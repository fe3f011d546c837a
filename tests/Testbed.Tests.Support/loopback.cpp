// A SoapySDR module, driver=loopback: a radio in real time whose transmitter reaches its receiver through a matrix.
// Each sample meets the matrix that loopback_latch had set when that sample was on the air.
//
// Like a USRP it has time, drops late bursts and says so only later, starts its digital mixer again with each burst,
// has an oscillator that tunes in steps, and starts several channels only at a set time.
// Arguments, with their defaults in the constructor:
//   time=0         no clock, like a Pluto; its samples wait in three buffers
//   reports=0      does not report the end of a burst, like a LimeSDR
//   late=N         every Nth burst is held up on its way, and dropped
//   underflow=N    every Nth burst breaks off; without time, the stream runs dry after every N thousand samples
//   overflow=N     loses samples after every N thousand; with stuck=1 the first time also stops the stream
//   times=N        each of those three happens only so often
//   partial=1      moves fewer samples than asked
//   tone=A         another transmitter's carrier of that amplitude, at 2.4 GHz
//   dead=N         falls silent after N thousand samples
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <deque>
#include <mutex>
#include <random>
#include <thread>

namespace {
using Sample = std::complex<float>;
using Clock = std::chrono::steady_clock;
using Guard = std::unique_lock<std::mutex>;
constexpr int CHANNELS = 4, PACKET = 1000;
constexpr long long EPOCH_NS = 1234567890123456;
constexpr double OSCILLATOR_STEP_HZ = 700;

struct Latch { Clock::time_point at; Sample gain[CHANNELS][CHANNELS]; };
struct Piece { long long at; std::vector<std::vector<Sample>> channels; };
struct Report { long long due; int error, flags; long long at; size_t mask; };

std::mutex gate;
std::deque<Latch> latches;
std::map<std::string, long> counts;

class Loopback : public SoapySDR::Device {
public:
    explicit Loopback(const SoapySDR::Kwargs &given) : arguments(given), noise(1 << 16)
    {
        arguments.insert({{"time", "1"}, {"reports", "1"}, {"late", "0"}, {"underflow", "0"}, {"overflow", "0"}, {"stuck", "0"},
                          {"partial", "0"}, {"tone", "0"}, {"dead", "0"}, {"delay", "137"}, {"noise", "0.001"}, {"duplex", "1"},
                          {"times", "3"}});
        std::normal_distribution<float> normal(0, option("noise") / std::sqrt(2));
        for (auto &sample : noise) sample = {normal(random), normal(random)};
        Guard guard(gate);
        counts.clear();
        latches.assign(1, Latch{});
        for (int i = 0; i < CHANNELS; i++) latches[0].gain[i][i] = 1;
    }

    std::string getHardwareKey() const override { return "Loopback"; }
    SoapySDR::Kwargs getHardwareInfo() const override { return {{"serial", "42"}}; }
    size_t getNumChannels(int) const override { return CHANNELS; }
    bool getFullDuplex(int, size_t) const override { return option("duplex"); }
    std::vector<std::string> listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
    bool hasGainMode(int direction, size_t) const override { return direction == SOAPY_SDR_RX; }
    void setGainMode(int, size_t, bool on) override { automaticGain = on; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {0, 60}; }
    void setGain(int direction, size_t, double db) override { gainDb[direction] = std::floor(db); }
    double getGain(int direction, size_t) const override { return gainDb[direction]; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{2e5, 8e6}}; }
    void setSampleRate(int, size_t, double hz) override { rate = 32e6 / std::round(32e6 / hz); }
    double getSampleRate(int, size_t) const override { return rate; }
    bool hasHardwareTime(const std::string &) const override { return option("time"); }
    long long getHardwareTime(const std::string &) const override { return toNs(now()); }

    // The library's own setFrequency shares a frequency out among these two.
    std::vector<std::string> listFrequencies(int, size_t) const override { return {"RF", "BB"}; }
    SoapySDR::RangeList getFrequencyRange(int, size_t) const override { return {{325e6, 3.8e9}}; }
    double getFrequency(int direction, size_t, const std::string &name) const override { return name == "RF" ? rf[direction] : bb[direction]; }
    void setFrequency(int direction, size_t, const std::string &name, double hz, const SoapySDR::Kwargs &) override
    {
        (name == "RF" ? rf : bb)[direction] = name == "RF" ? OSCILLATOR_STEP_HZ * std::round(hz / OSCILLATOR_STEP_HZ) : hz;
    }

    SoapySDR::Stream *setupStream(int direction, const std::string &format, const std::vector<size_t> &list, const SoapySDR::Kwargs &) override
    {
        if (format != "CF32") throw std::runtime_error("only CF32");
        channels[direction] = list;
        return reinterpret_cast<SoapySDR::Stream *>(&channels[direction]);
    }

    size_t getStreamMTU(SoapySDR::Stream *) const override { return PACKET; }

    int activateStream(SoapySDR::Stream *stream, int flags, long long timeNs, size_t) override
    {
        Guard guard(gate);
        const bool timed = flags & SOAPY_SDR_HAS_TIME;
        if (!receives(stream)) return 0;
        if (timed && !option("time")) return SOAPY_SDR_NOT_SUPPORTED;
        if (!timed && option("time") && channels[SOAPY_SDR_RX].size() > 1) throw std::runtime_error("the channels would not be in step");
        position = receiveStart = timed ? toSamples(timeNs) : now();
        running = true;
        return 0;
    }

    int deactivateStream(SoapySDR::Stream *stream, int, long long) override
    {
        Guard guard(gate);
        running &= !receives(stream);
        return 0;
    }

    int readStream(SoapySDR::Stream *, void *const *buffers, size_t most, int &flags, long long &timeNs, long timeoutUs) override
    {
        Guard guard(gate);
        const long long count = some(std::min<size_t>(most, PACKET));
        flags = 0;
        if (!running || (option("dead") && received > 1000 * option("dead"))) return pause(guard, timeoutUs), SOAPY_SDR_TIMEOUT;
        if (now() - position > rate / 2 || isDue("overflow", received / 1000)) {
            running = !(option("stuck") && counts["overflows"] == 0);
            position = std::max(now(), position + 2345);
            counts["overflows"]++;
            return SOAPY_SDR_OVERFLOW;
        }

        // Samples arrive a packet at a time.
        const long long arrival = (position + count + PACKET - 1) / PACKET * PACKET + (option("time") ? 0 : 3 * PACKET);
        if (!await(guard, arrival, timeoutUs)) return SOAPY_SDR_TIMEOUT;
        hear(buffers, position, count);
        flags = option("time") ? SOAPY_SDR_HAS_TIME : 0;
        timeNs = option("time") ? toNs(position) : 0;
        position += count;
        received += count;
        return count;
    }

    int writeStream(SoapySDR::Stream *, const void *const *buffers, size_t most, int &flags, long long timeNs, long timeoutUs) override
    {
        Guard guard(gate);
        const long long count = some(std::min<size_t>(most, PACKET)), way = rate * 200e-6;
        const bool timed = flags & SOAPY_SDR_HAS_TIME, ends = (flags & SOAPY_SDR_END_BURST) && count == (long long)most;
        if (timed && !option("time")) return SOAPY_SDR_NOT_SUPPORTED;
        if (!await(guard, next - (long long)(rate / 8), timeoutUs)) return SOAPY_SDR_TIMEOUT;
        if (timed) {
            const long long start = toSamples(timeNs), number = ++counts["bursts"];
            dropping = start < now() + way || start <= next || isDue("late", number);
            breaksOff = isDue("underflow", number);
            next = burstStart = start;
            inBurst = true;
            if (dropping) report("late", SOAPY_SDR_TIME_ERROR);
        } else if (inBurst && !dropping && next < now() + way) {
            dropping = true;
            report("underflows", SOAPY_SDR_UNDERFLOW);
        } else if (!inBurst && (next < now() || isDue("underflow", sent / 1000))) {
            counts["underflows"] += sent > 0;
            next = std::max(now() + way, next + 777);
        }

        // Only the start of a burst that breaks off is sent.
        const long long kept = dropping ? 0 : breaksOff ? std::min(count, 100LL) : count;
        Piece piece{next, std::vector<std::vector<Sample>>(CHANNELS)};
        for (size_t i = 0; i < channels[SOAPY_SDR_TX].size(); i++) {
            const Sample *samples = static_cast<const Sample *>(buffers[i]);
            auto &line = piece.channels[channels[SOAPY_SDR_TX][i]];
            for (long long n = 0; n < kept; n++) {
                line.push_back(samples[n] * turn(bb[SOAPY_SDR_TX], next + n - burstStart));
            }
        }
        air.push_back(std::move(piece));
        if (breaksOff && !dropping) {
            dropping = true;
            report("underflows", SOAPY_SDR_UNDERFLOW);
        }
        next += count;
        sent += count;
        for (size_t i = 0; ends && option("reports") && i < channels[SOAPY_SDR_TX].size(); i++) {
            reports.push_back({std::max(next, now()) + way, 0, SOAPY_SDR_END_BURST | SOAPY_SDR_HAS_TIME, next, size_t(1) << i});
        }
        return count;
    }

    int readStreamStatus(SoapySDR::Stream *, size_t &mask, int &flags, long long &timeNs, long timeoutUs) override
    {
        Guard guard(gate);
        if (!option("time")) return SOAPY_SDR_NOT_SUPPORTED;
        if (reports.empty()) return pause(guard, timeoutUs), SOAPY_SDR_TIMEOUT;
        if (!await(guard, reports.front().due, timeoutUs)) return SOAPY_SDR_TIMEOUT;
        const Report first = reports.front();
        reports.pop_front();
        mask = first.mask;
        flags = first.flags;
        timeNs = toNs(first.at);
        return first.error;
    }

private:
    SoapySDR::Kwargs arguments;
    std::mt19937 random{1};
    std::vector<Sample> noise;
    const Clock::time_point origin = Clock::now();
    double rate = 1e6, rf[2] = {}, bb[2] = {}, gainDb[2] = {};
    std::vector<size_t> channels[2];
    std::map<std::string, int> injected;
    std::deque<Piece> air;
    std::deque<Report> reports;
    long long position = 0, receiveStart = 0, received = 0, next = -1, burstStart = 0, sent = 0;
    bool automaticGain = true, running = false, inBurst = false, dropping = false, breaksOff = false;

    double option(const char *name) const { return std::stod(arguments.at(name)); }
    bool receives(SoapySDR::Stream *stream) { return stream == reinterpret_cast<SoapySDR::Stream *>(&channels[SOAPY_SDR_RX]); }
    long long sampleAt(Clock::time_point time) const { return std::chrono::duration<double>(time - origin).count() * rate; }
    long long now() const { return sampleAt(Clock::now()); }
    long long toNs(long long samples) const { return EPOCH_NS + std::llround(samples * 1e9 / rate); }
    long long toSamples(long long ns) const { return std::llround((ns - EPOCH_NS) * 1e-9 * rate); }
    long long some(long long most) { return option("partial") && random() % 2 ? counts["partial"]++, 1 + random() % most : most; }
    Sample turn(double hz, long long samples) const { return std::polar(1.0f, float(2 * M_PI * std::remainder(hz / rate * samples, 1))); }

    bool isDue(const char *fault, long long progress)
    {
        const bool due = option(fault) && injected[fault] < option("times") && progress >= option(fault) * (injected[fault] + 1);
        injected[fault] += due;
        return due;
    }

    static void pause(Guard &guard, double microseconds)
    {
        guard.unlock();
        std::this_thread::sleep_for(std::chrono::duration<double, std::micro>(microseconds));
        guard.lock();
    }

    bool await(Guard &guard, long long sample, long timeoutUs)
    {
        if (sample > now()) pause(guard, std::min<double>(timeoutUs, (sample + 1 - now()) / rate * 1e6));
        return sample <= now();
    }

    // A device that reports the ends of bursts reports trouble only after the silence has been received.
    void report(const char *what, int error)
    {
        counts[what]++;
        reports.push_back({option("reports") ? std::max(next, now()) + (long long)(rate / 200) : 0, error, SOAPY_SDR_HAS_TIME, next, 1});
    }

    void hear(void *const *buffers, long long from, long long count)
    {
        const long long aired = from - (long long)option("delay");
        const float tone = option("tone");
        std::vector<Sample> sending(count * CHANNELS);
        while (!air.empty() && air.front().at + 2 * PACKET < aired) air.pop_front();
        for (const Piece &piece : air) {
            for (int l = 0; l < CHANNELS; l++) {
                const long long end = std::min(aired + count, piece.at + (long long)piece.channels[l].size());
                for (long long t = std::max(aired, piece.at); t < end; t++) {
                    sending[(t - aired) * CHANNELS + l] = piece.channels[l][t - piece.at] * turn(rf[SOAPY_SDR_TX] - rf[SOAPY_SDR_RX], t);
                }
            }
        }

        size_t latch = latches.size() - 1, noiseAt = random();
        while (latch > 0 && sampleAt(latches[latch].at) > aired) latch--;
        for (long long n = 0; n < count; n++) {
            while (latch + 1 < latches.size() && sampleAt(latches[latch + 1].at) <= aired + n) latch++;
            if (tone != 0) sending[n * CHANNELS] += tone * turn(2.4e9 - rf[SOAPY_SDR_RX], aired + n);
            const Sample mixer = turn(-bb[SOAPY_SDR_RX], from + n - receiveStart);
            for (size_t i = 0; i < channels[SOAPY_SDR_RX].size(); i++) {
                Sample sum = 0;
                for (int l = 0; l < CHANNELS; l++) sum += latches[latch].gain[channels[SOAPY_SDR_RX][i]][l] * sending[n * CHANNELS + l];
                if (automaticGain && std::abs(sum) > 0) sum *= 0.3f / std::abs(sum);
                static_cast<Sample *>(buffers[i])[n] = sum * mixer + noise[noiseAt++ % noise.size()] + Sample(0.01f, -0.02f);
            }
        }
    }
};

SoapySDR::Registry registry(
    "loopback", [](const SoapySDR::Kwargs &given) { return SoapySDR::KwargsList{given}; },
    [](const SoapySDR::Kwargs &given) -> SoapySDR::Device * { return new Loopback(given); }, SOAPY_SDR_ABI_VERSION);
}

// The channel from now on, or from some microseconds after the one before: real and imaginary parts, row by row.
extern "C" void loopback_latch(const double *matrix, int rows, int columns, double laterUs)
{
    Guard guard(gate);
    Latch latch{laterUs > 0 ? latches.back().at + std::chrono::nanoseconds(std::llround(1000 * laterUs)) : Clock::now(), {}};
    while (latches.back().at > latch.at) latches.pop_back();
    for (int i = 0; i < rows * columns; i++) latch.gain[i / columns][i % columns] = Sample(matrix[2 * i], matrix[2 * i + 1]);
    latches.push_back(latch);
}

// How often something has happened since the device was opened: late, underflows, overflows, partial or bursts.
extern "C" int loopback_count(const char *what)
{
    Guard guard(gate);
    return counts[what];
}

/* The firmware on an Arduino, for chains of latched shift registers that share a clock and a latch line.
 * Elements are wired in reading order, lowest bit first, and shared evenly among the chains. */
#ifndef TESTBED_SHIFT_REGISTERS_H
#define TESTBED_SHIFT_REGISTERS_H

#include <Arduino.h>
#ifdef __AVR__
#include <avr/eeprom.h>
#endif

#include "testbed.h"

const uint8_t TB_NO_PIN = 0xFF;

/* The memory for patterns. An AVR keeps a quarter for the stack, and 1050 bytes for frames and the serial port. */
#ifndef TB_PATTERN_MEMORY
#ifdef __AVR__
#define TB_PATTERN_MEMORY ((RAMEND - RAMSTART + 1L) * 3 / 4 - 1050)
#else
#define TB_PATTERN_MEMORY 8192L
#endif
#endif

/* An output. On an AVR it is set through its port's register, which is several times faster than digitalWrite. */
class TestbedPin {
public:
#ifdef __AVR__
    void begin(uint8_t pin)
    {
        pinMode(pin, OUTPUT);
        port = portOutputRegister(digitalPinToPort(pin));
        mask = digitalPinToBitMask(pin);
    }

    void set(bool high) const { *port = high ? *port | mask : *port & ~mask; }

private:
    volatile uint8_t *port;
    uint8_t mask;
#else
    void begin(uint8_t pin) { pinMode(number = pin, OUTPUT); }
    void set(bool high) const { digitalWrite(number, high ? HIGH : LOW); }

private:
    uint8_t number;
#endif
};

/* A sketch has one of these, since the firmware's callbacks carry no object. */
template <uint16_t Rows, uint16_t Columns, uint8_t Bits = 1>
class TestbedShiftRegisters {
public:
    bool activeLow = false;
    const char *serialNumber = ""; /* at most 32 characters */

    template <size_t Chains>
    TestbedShiftRegisters(const uint8_t (&data)[Chains], uint8_t clock, uint8_t latch,
                          uint8_t sync = TB_NO_PIN, uint8_t trigger = TB_NO_PIN)
        : dataPins(data), chains(Chains), chainLength((OUTPUTS + Chains - 1) / Chains),
          clockPin(clock), latchPin(latch), syncPin(sync), triggerPin(trigger)
    {
        static_assert(Chains <= MAX_CHAINS, "There can be at most 8 data pins.");
    }

    /* Latches the safe pattern, which is state 0, and serves the host on an open port. */
    void begin(Stream &port)
    {
        self = this;
        host = &port;
        for (uint8_t chain = 0; chain < chains; chain++) {
            dataLines[chain].begin(dataPins[chain]);
        }
        clockLine.begin(clockPin);
        latchLine.begin(latchPin);
        config.features = TB_FEATURE_TIMER;
        if (syncPin != TB_NO_PIN) {
            pinMode(syncPin, OUTPUT);
            config.features |= TB_FEATURE_SYNC;
        }
        if (triggerPin != TB_NO_PIN && digitalPinToInterrupt(triggerPin) != NOT_AN_INTERRUPT) {
            pinMode(triggerPin, INPUT_PULLUP);
            attachInterrupt(digitalPinToInterrupt(triggerPin), [] { self->edgesSeen++; }, RISING);
            config.features |= TB_FEATURE_TRIGGER;
        }
        describe();
        running = tb_init(&board, &config, bootId());
    }

    /* Call it on every pass of loop(), and add no delay there. */
    void poll()
    {
        if (!running) {
            return;
        }
        while (host->available() > 0) {
            const uint8_t received = host->read();
            tb_receive(&board, &received, 1);
        }
        if (edgesTaken != edgesSeen) {
            edgesTaken++;
            tb_trigger(&board);
        }
        tb_poll(&board);
    }

private:
    static constexpr uint8_t MAX_CHAINS = 8;
    static constexpr uint32_t OUTPUTS = uint32_t(Rows) * Columns * Bits;
    static constexpr long IMAGE_BYTES = TB_STATE_BYTES(OUTPUTS, 1u);
    static constexpr long SPARE_BYTES = TB_PATTERN_MEMORY - 2 * IMAGE_BYTES;
    static constexpr long SCHEDULE_BYTES = SPARE_BYTES > 0 ? SPARE_BYTES - SPARE_BYTES % (IMAGE_BYTES + 4) : 0;
    static_assert(OUTPUTS > 0 && Bits <= 16, "A surface needs rows, columns, and 1 to 16 bits an element.");
    static_assert(SPARE_BYTES >= 0 && OUTPUTS <= 0xFF00, "This board has too little memory for so many elements.");

    static TestbedShiftRegisters *self;
    const uint8_t *const dataPins;
    const uint8_t chains;
    const uint16_t chainLength;
    const uint8_t clockPin, latchPin, syncPin, triggerPin;
    TestbedPin dataLines[MAX_CHAINS], clockLine, latchLine;
    Stream *host = nullptr;
    volatile uint8_t edgesSeen = 0;
    uint8_t edgesTaken = 0;
    bool running = false;
    tb_config config = {};
    tb_board board;
    uint8_t memory[2 * IMAGE_BYTES + SCHEDULE_BYTES];

    void describe()
    {
        config.rows = Rows;
        config.columns = Columns;
        config.states = uint32_t(1) << Bits;
        config.group_size = 1;
        /* A bound on what latch takes. It is not measured, since it must be the same after a reboot. */
        config.min_period_us = (500 + 5UL * chainLength * (chains + 1)) * (F_CPU < 16000000 ? 16000000 / F_CPU : 1);
        config.serial = serialNumber;
        config.firmware = "testbed-arduino 1";
        config.images[0] = memory;
        config.images[1] = memory + IMAGE_BYTES;
        config.image_bytes = IMAGE_BYTES;
        config.schedule = memory + 2 * IMAGE_BYTES;
        config.schedule_bytes = SCHEDULE_BYTES;
        config.send = [](const uint8_t *bytes, size_t count) { self->host->write(bytes, count); };
        config.latch = [](const tb_pattern *pattern) { return self->shiftOut(pattern->states); };
        config.now_us = []() -> uint32_t { return micros(); };
        config.sync = [] { pulse(self->syncPin); };
    }

    /* The plane of states is packed in the order of the outputs. The first bit in ends up farthest along. */
    bool shiftOut(const uint8_t *states)
    {
        latchLine.set(false);
        for (uint16_t place = chainLength; place-- > 0;) {
            for (uint16_t chain = 0, output = place; chain < chains; chain++, output += chainLength) {
                const bool set = output < OUTPUTS && (states[output / 8] >> (output % 8) & 1);
                dataLines[chain].set(set != activeLow);
            }
            clockLine.set(true);
            clockLine.set(false);
        }
        /* Low while shifting and then high suits edge-triggered and transparent latches alike. */
        latchLine.set(true);
        return true;
    }

    static void pulse(uint8_t pin)
    {
        digitalWrite(pin, HIGH);
        digitalWrite(pin, LOW);
    }

    static uint32_t bootId()
    {
#ifdef __AVR__
        uint32_t *const counter = reinterpret_cast<uint32_t *>(E2END - 3);
        const uint32_t id = eeprom_read_dword(counter) + 1;
        eeprom_update_dword(counter, id);
#else
        uint32_t id = 0;
        for (uint8_t reading = 0; reading < 64; reading++) {
            id = 33 * id + analogRead(A0) + micros();
        }
#endif
        return id;
    }
};

template <uint16_t Rows, uint16_t Columns, uint8_t Bits>
TestbedShiftRegisters<Rows, Columns, Bits> *TestbedShiftRegisters<Rows, Columns, Bits>::self;

#endif

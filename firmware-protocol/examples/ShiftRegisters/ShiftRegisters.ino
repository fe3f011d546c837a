// A surface behind chains of latched shift registers (74HC595, CD4094, HV5308).
// Edit the size and the pins, upload, and run: testbed conformance --port YOUR_PORT
#include <TestbedShiftRegisters.h>

const uint16_t ROWS = 16;
const uint16_t COLUMNS = 16;
const uint8_t BITS = 1;  // of each element

const uint8_t DATA_PINS[] = {4};  // one for each chain
const uint8_t CLOCK_PIN = 5;
const uint8_t LATCH_PIN = 6;
const uint8_t SYNC_PIN = 7;     // pulses after every latch; or TB_NO_PIN
const uint8_t TRIGGER_PIN = 2;  // steps a stored schedule, and needs an interrupt; or TB_NO_PIN

TestbedShiftRegisters<ROWS, COLUMNS, BITS> surface(DATA_PINS, CLOCK_PIN, LATCH_PIN, SYNC_PIN, TRIGGER_PIN);

void setup()
{
    surface.activeLow = false;  // true where a bit of 1 is a low output
    surface.serialNumber = "1";  // give each of your boards its own
    Serial.begin(115200);
    surface.begin(Serial);
}

void loop()
{
    surface.poll();
}

/* A microcontroller with 16x16 one-bit elements behind a chain of shift registers. chip.h is all it knows of the chip. */
#include "chip.h"
#include "testbed.h"

#define ELEMENTS 256u

static void pulse(int pin)
{
    chip_set_pin(pin, true);
    chip_set_pin(pin, false);
}

static bool latch(const tb_pattern *pattern)
{
    /* The first bit in ends up farthest along the chain. The latch is low meanwhile. */
    for (uint32_t element = ELEMENTS; element-- > 0;) {
        chip_set_pin(PIN_DATA, tb_state(pattern, element) == 1);
        pulse(PIN_CLOCK);
    }
    pulse(PIN_LATCH);
    return true;
}

static void pulse_sync(void)
{
    pulse(PIN_SYNC);
}

static uint8_t images[2][TB_STATE_BYTES(ELEMENTS, 1u)];
static uint8_t schedule[64 * (4 + sizeof images[0])];
static tb_board board;

static const tb_config config = {
    .rows = 16, .columns = 16, .states = 2, .group_size = 1,
    .features = TB_FEATURE_TIMER | TB_FEATURE_TRIGGER | TB_FEATURE_SYNC,
    .min_period_us = 5000,
    .serial = "0001", .firmware = "my-surface 1.0",
    .images = {images[0], images[1]}, .image_bytes = sizeof images[0],
    .schedule = schedule, .schedule_bytes = sizeof schedule,
    .send = chip_uart_write, .latch = latch, .now_us = chip_microseconds, .sync = pulse_sync,
};

int main(void)
{
    chip_start();
    if (!tb_init(&board, &config, chip_boot_id())) {
        return 1;
    }
    for (;;) {
        uint8_t bytes[32];
        tb_receive(&board, bytes, chip_uart_read(bytes, sizeof bytes));
        if (chip_take_trigger_edge()) {
            tb_trigger(&board);
        }
        chip_sleep(tb_poll(&board));
    }
}

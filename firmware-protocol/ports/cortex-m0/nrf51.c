/* Nordic's nRF51822 as the BBC micro:bit (version 1) has it: the host on its USB serial port at 115200 baud,
 * and on the edge connector data on 0, clock on 1, latch on 2, sync on 8 and the trigger on 16. */
#include <string.h>

#include "chip.h"

static const uint8_t outputs[] = {[PIN_DATA] = 3, [PIN_CLOCK] = 2, [PIN_LATCH] = 1, [PIN_SYNC] = 18};
enum { TRIGGER_PIN = 16, TRANSMIT_PIN = 24, RECEIVE_PIN = 25 };

#define AT(address) (*(volatile uint32_t *)(address))
#define CLOCK_START_CRYSTAL AT(0x40000000)
#define CLOCK_CRYSTAL_STARTED AT(0x40000100)
#define UART_START_RECEIVING AT(0x40002000)
#define UART_START_SENDING AT(0x40002008)
#define UART_RECEIVED AT(0x40002108)
#define UART_SENT AT(0x4000211C)
#define UART_INTERRUPTS_ON AT(0x40002304)
#define UART_INTERRUPTS_OFF AT(0x40002308)
#define UART_ENABLE AT(0x40002500)
#define UART_TRANSMIT_PIN AT(0x4000250C)
#define UART_RECEIVE_PIN AT(0x40002514)
#define UART_IN AT(0x40002518)
#define UART_OUT AT(0x4000251C)
#define UART_BAUD AT(0x40002524)
#define EDGE_SEEN AT(0x40006100)
#define EDGE_INTERRUPTS_ON AT(0x40006304)
#define EDGE_CONFIG AT(0x40006510)
#define TIMER_START AT(0x40008000)
#define TIMER_CAPTURE AT(0x40008040)
#define TIMER_ALARM_RANG AT(0x40008144)
#define TIMER_INTERRUPTS_ON AT(0x40008304)
#define TIMER_WIDTH AT(0x40008508)
#define TIMER_PRESCALER AT(0x40008510)
#define TIMER_CAPTURED AT(0x40008540)
#define TIMER_ALARM AT(0x40008544)
#define RANDOM_START AT(0x4000D000)
#define RANDOM_STOP AT(0x4000D004)
#define RANDOM_READY AT(0x4000D100)
#define RANDOM_VALUE AT(0x4000D508)
#define GPIO_SET AT(0x50000508)
#define GPIO_CLEAR AT(0x5000050C)
#define GPIO_CONFIG(pin) AT(0x50000700 + 4u * (pin))
#define INTERRUPTS_ENABLE AT(0xE000E100)
#define SYSTEM_RESET AT(0xE000ED0C)

enum { UART_IRQ = 2, EDGE_IRQ = 6, TIMER_IRQ = 8 };
enum { GPIO_INPUT = 0, GPIO_OUTPUT = 3, GPIO_PULL_DOWN = 4 };
enum { UART_ON_RECEIVED = 1 << 2, UART_ON = 4, BAUD_115200 = 0x01D7E000 };
enum { EDGE_AS_EVENT = 1, EDGE_RISING = 1 << 16, TIMER_32_BITS = 3, TIMER_1_MHZ = 4, TIMER_ON_ALARM = 1 << 17 };

/* The counters run freely, and each has one writer. */
static volatile uint8_t received[512];
static volatile uint32_t bytes_in, bytes_out, edges_in, edges_out;

static void on_uart(void)
{
    while (UART_RECEIVED) {
        if (bytes_in - bytes_out == sizeof received) {
            UART_INTERRUPTS_OFF = UART_ON_RECEIVED;
            return;
        }
        UART_RECEIVED = 0;
        received[bytes_in++ % sizeof received] = (uint8_t)UART_IN;
    }
}

/* Reading the event back lets the write land before the handler returns, or it would run twice. */
static void on_edge(void)
{
    EDGE_SEEN = 0;
    (void)EDGE_SEEN;
    edges_in++;
}

static void on_alarm(void)
{
    TIMER_ALARM_RANG = 0;
    (void)TIMER_ALARM_RANG;
}

void chip_start(void)
{
    /* The internal oscillator is too rough for the serial port and the schedule's timer. */
    CLOCK_START_CRYSTAL = 1;
    while (!CLOCK_CRYSTAL_STARTED) {
    }

    for (size_t pin = 0; pin < sizeof outputs; pin++) {
        GPIO_CONFIG(outputs[pin]) = GPIO_OUTPUT;
    }
    GPIO_CONFIG(TRIGGER_PIN) = GPIO_PULL_DOWN;
    EDGE_CONFIG = EDGE_AS_EVENT | TRIGGER_PIN << 8 | EDGE_RISING;
    EDGE_INTERRUPTS_ON = 1;

    TIMER_WIDTH = TIMER_32_BITS;
    TIMER_PRESCALER = TIMER_1_MHZ;
    TIMER_INTERRUPTS_ON = TIMER_ON_ALARM;
    TIMER_START = 1;

    GPIO_SET = 1u << TRANSMIT_PIN;
    GPIO_CONFIG(TRANSMIT_PIN) = GPIO_OUTPUT;
    GPIO_CONFIG(RECEIVE_PIN) = GPIO_INPUT;
    UART_TRANSMIT_PIN = TRANSMIT_PIN;
    UART_RECEIVE_PIN = RECEIVE_PIN;
    UART_BAUD = BAUD_115200;
    UART_ENABLE = UART_ON;
    UART_INTERRUPTS_ON = UART_ON_RECEIVED;
    UART_START_RECEIVING = 1;
    UART_START_SENDING = 1;
    INTERRUPTS_ENABLE = 1 << UART_IRQ | 1 << EDGE_IRQ | 1 << TIMER_IRQ;
}

void chip_set_pin(int pin, bool high)
{
    *(high ? &GPIO_SET : &GPIO_CLEAR) = 1u << outputs[pin];
}

void chip_uart_write(const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        UART_SENT = 0;
        UART_OUT = bytes[i];
        while (!UART_SENT) {
        }
    }
}

size_t chip_uart_read(uint8_t *bytes, size_t most)
{
    size_t count = 0;
    while (count < most && bytes_out != bytes_in) {
        bytes[count++] = received[bytes_out % sizeof received];
        bytes_out++;
    }
    UART_INTERRUPTS_ON = UART_ON_RECEIVED;
    return count;
}

bool chip_take_trigger_edge(void)
{
    const bool waiting = edges_out != edges_in;
    edges_out += waiting;
    return waiting;
}

uint32_t chip_microseconds(void)
{
    TIMER_CAPTURE = 1;
    return TIMER_CAPTURED;
}

uint32_t chip_boot_id(void)
{
    uint32_t id = 0;
    RANDOM_START = 1;
    for (unsigned i = 0; i < sizeof id; i++) {
        RANDOM_READY = 0;
        while (!RANDOM_READY) {
        }
        id = id << 8 | RANDOM_VALUE;
    }
    RANDOM_STOP = 1;
    return id;
}

void chip_sleep(uint32_t most_us)
{
    /* A masked interrupt still ends the wait, so none can slip in between the look and the sleep. */
    __asm__ volatile("cpsid i" ::: "memory");
    const uint32_t start = chip_microseconds(), time_us = most_us < 1000000 ? most_us : 1000000;
    TIMER_ALARM = start + time_us;
    if (bytes_out == bytes_in && edges_out == edges_in && chip_microseconds() - start < time_us) {
        __asm__ volatile("wfi");
    }
    __asm__ volatile("cpsie i" ::: "memory");
}

/* From nrf51.ld. */
extern uint8_t data_in_flash[], data_start[], data_end[], bss_end[];
int main(void);
void on_reset(void);

/* After a fault the board starts again in its safe pattern, and the host notices. */
static void restart(void)
{
    SYSTEM_RESET = 0x05FA0004;
    for (;;) {
    }
}

void on_reset(void)
{
    memcpy(data_start, data_in_flash, (size_t)(data_end - data_start));
    memset(data_end, 0, (size_t)(bss_end - data_end));
    main();
    restart();
}

/* The vector table, less its first word, which is the top of the stack. */
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    on_reset, restart, restart, [15 + UART_IRQ] = on_uart, [15 + EDGE_IRQ] = on_edge, [15 + TIMER_IRQ] = on_alarm,
};

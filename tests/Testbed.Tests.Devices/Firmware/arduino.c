/* An Arduino under simavr, behind a pseudo-terminal whose path it prints. Like the real one, it resets when
 * the port is opened. SIGUSR1 is a pulse on Arduino pin 2.
 * usage: arduino atmega328p|atmega2560 SKETCH.hex TRACE END_OF_VARIABLES [BOOTLOADER.hex]
 * TRACE gets a line "PORT BIT LEVEL MICROSECONDS" for each edge, "stack BYTES" as the free memory shrinks,
 * and "frames COUNT" for what the chip had been sent when it first answered. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

enum { CYCLES_PER_US = 16, SLICE_US = 500, QUEUE = 1 << 16, MCUSR = 0x54, EXTERNAL_RESET = 2 };

static avr_t *avr;
static FILE *trace;
static int terminal, uart_full;
static volatile sig_atomic_t triggered;

/* A busy machine runs the chip slowly. The chip still meets every silence at its true length, because each byte waits
 * for its own time on the chip's clock. That clock is set by the wall's at a reset, and whenever the chip speaks. */
static long long wall_less_chip_us;
static struct { long long wall_us; uint8_t byte; } queue[QUEUE];
static unsigned queued, delivered, zeros_delivered, has_spoken;

static long long wall_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

static long long chip_us(void) { return (long long)(avr->cycle / CYCLES_PER_US); }

static void on_output(avr_irq_t *irq, uint32_t value, void *unused)
{
    const uint8_t byte = (uint8_t)value;
    if (wall_us() - chip_us() > wall_less_chip_us) {
        wall_less_chip_us = wall_us() - chip_us();
    }
    if (!has_spoken) {
        fprintf(trace, "frames %u\n", zeros_delivered / 2);
    }
    has_spoken = 1;
    fflush(trace);
    if (write(terminal, &byte, 1) < 0) {
        perror("write");
    }
}

static void on_flow(avr_irq_t *irq, uint32_t value, void *full) { uart_full = full && value; }

static void on_pin(avr_irq_t *irq, uint32_t level, void *port)
{
    fprintf(trace, "%c %u %u %lld\n", (int)(size_t)port, irq->irq, level & 1, chip_us());
}

static void on_signal(int number) { triggered = 1; }

static void never_sleep(avr_t *chip, avr_cycle_count_t cycles) {}

/* Returns the lowest address of the file. */
static uint32_t load(const char *path)
{
    ihex_chunk_p chunks;
    const int count = read_ihex_chunks(path, &chunks);
    if (count <= 0) {
        exit(2);
    }
    for (int i = 0; i < count; i++) {
        if (chunks[i].baseaddr + chunks[i].size > avr->flashend + 1) {
            exit(2);
        }
        memcpy(avr->flash + chunks[i].baseaddr, chunks[i].data, chunks[i].size);
    }
    return chunks[0].baseaddr;
}

static avr_irq_t *uart(int which) { return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), which); }

static void reset(void)
{
    avr_reset(avr);
    avr->data[MCUSR] = EXTERNAL_RESET;
    wall_less_chip_us = wall_us() - chip_us();
    delivered = queued;
    uart_full = zeros_delivered = has_spoken = 0;
}

static int open_terminal(void)
{
    struct termios modes;
    terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    /* The far end stays open, so that the terminal does not hang up between hosts. */
    if (terminal < 0 || grantpt(terminal) || unlockpt(terminal) || open(ptsname(terminal), O_RDWR | O_NOCTTY) < 0) {
        exit(2);
    }
    tcgetattr(terminal, &modes);
    cfmakeraw(&modes);
    tcsetattr(terminal, TCSANOW, &modes);
    const int openings = inotify_init1(IN_NONBLOCK);
    inotify_add_watch(openings, ptsname(terminal), IN_OPEN);
    fprintf(stdout, "port %s\n", ptsname(terminal));
    fflush(stdout);
    return openings;
}

static void carry_bytes(void)
{
    /* Every reset, the watchdog's too, makes simavr print the bytes and sleep between them. */
    uint32_t plain = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &plain);
    while (queued - delivered < QUEUE && read(terminal, &queue[queued % QUEUE].byte, 1) == 1) {
        queue[queued++ % QUEUE].wall_us = wall_us();
    }
    while (delivered != queued && !uart_full && queue[delivered % QUEUE].wall_us <= chip_us() + wall_less_chip_us) {
        zeros_delivered += queue[delivered % QUEUE].byte == 0;
        avr_raise_irq(uart(UART_IRQ_INPUT), queue[delivered++ % QUEUE].byte);
    }
}

int main(int argc, char **argv)
{
    if (argc < 5 || !(avr = avr_make_mcu_by_name(argv[1])) || !(trace = fopen(argv[3], "w"))) {
        return 2;
    }
    const int mega = strcmp(argv[1], "atmega2560") == 0;
    avr_init(avr);
    avr->frequency = CYCLES_PER_US * 1000000;
    avr->sleep = never_sleep;
    load(argv[2]);
    avr->reset_pc = argc > 5 ? load(argv[5]) : 0;
    avr->codeend = avr->flashend;
    avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_output, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_flow, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_flow, &uart_full);
    for (const char *port = mega ? "EGH" : "D"; *port; port++) {
        for (int bit = 0; bit < 8; bit++) {
            avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(*port), bit), on_pin, (void *)(size_t)*port);
        }
    }
    avr_irq_t *const trigger = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(mega ? 'E' : 'D'), mega ? 4 : 2);
    signal(SIGUSR1, on_signal);

    const int openings = open_terminal();
    const pid_t parent = getppid();
    const unsigned variables_end = (unsigned)atoi(argv[4]);
    unsigned lowest_stack = avr->ramend;
    for (reset(); getppid() == parent;) {
        char events[256];
        if (read(openings, events, sizeof events) > 0) {
            reset();
        }
        if (triggered) {
            triggered = 0;
            avr_raise_irq(trigger, 0);
            avr_raise_irq(trigger, 1);
        }
        carry_bytes();
        for (const avr_cycle_count_t until = avr->cycle + SLICE_US * CYCLES_PER_US; avr->cycle < until;) {
            if (avr_run(avr) == cpu_Crashed) {
                return 1;
            }
        }
        /* Memory starts as zeros, so the lowest byte above the sketch's variables that is not one shows the stack. */
        for (unsigned address = variables_end; !mega && address < lowest_stack; address++) {
            if (avr->data[address] != 0) {
                fprintf(trace, "stack %u\n", (lowest_stack = address) - variables_end);
            }
        }
        const long long ahead_us = chip_us() + wall_less_chip_us - wall_us();
        if (ahead_us > 0) {
            usleep((useconds_t)ahead_us);
        }
    }
    return 0;
}

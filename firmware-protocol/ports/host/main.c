/* The firmware as a Linux program, behind a pseudo-terminal whose path it prints.
 * SIGUSR1 is an edge on the trigger line, and SIGHUP a reboot. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "testbed.h"

#define SENSED_SYMBOLS 24u

static const char usage[] =
    "usage: firmware [--rows N] [--columns N] [--states N] [--features BITS] [--group N] [--chains N]\n"
    "                [--schedule BYTES] [--boot ID] [--trace FILE] [--stdio]\n";

static tb_board board;
static tb_config config;
static int input = STDIN_FILENO, output = STDOUT_FILENO;
static FILE *trace;
static uint8_t outgoing[2 * TB_MAX_FRAME + 256];
static size_t outgoing_length;
static volatile sig_atomic_t triggered, rebooted, stopped;

static void fail(const char *what)
{
    perror(what);
    exit(EXIT_FAILURE);
}

/* Frames leave whole. Like a UART's, they are lost when nobody reads. */
static void send_bytes(const uint8_t *bytes, size_t count)
{
    memcpy(outgoing + outgoing_length, bytes, count);
    outgoing_length += count;
    if (outgoing_length > 1 && outgoing[outgoing_length - 1] == 0) {
        if (write(output, outgoing, outgoing_length) < 0 && errno != EAGAIN) {
            fail("write");
        }
        outgoing_length = 0;
    }
}

static uint32_t now_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint32_t)now.tv_sec * 1000000u + (uint32_t)(now.tv_nsec / 1000);
}

/* One line a latch: the states, the scattering entries, the combiner and the power split. */
static void write_trace(const tb_pattern *pattern)
{
    for (uint32_t n = 0; n < pattern->elements; n++) {
        fprintf(trace, "%" PRId32 " ", tb_state(pattern, n));
    }
    for (uint32_t i = 0; i < pattern->elements * config.group_size; i++) {
        int32_t real, imaginary;
        tb_scattering(pattern, i / config.group_size, i % config.group_size, &real, &imaginary);
        fprintf(trace, "%" PRId32 " %" PRId32 " ", real, imaginary);
    }
    for (uint32_t i = 0; i < pattern->elements * config.sensing_chains; i++) {
        fprintf(trace, "%" PRId32 " ", tb_combiner(pattern, i / pattern->elements, i % pattern->elements));
    }
    fprintf(trace, "%u\n", (unsigned)pattern->power_split);
    fflush(trace);
}

static bool latch(const tb_pattern *pattern)
{
    if (trace) {
        write_trace(pattern);
    }
    if (pattern->combiner) {
        tb_sensed(&board, SENSED_SYMBOLS, -15);
    }
    return true;
}

static void pulse_sync(void)
{
    if (trace) {
        fputs("sync\n", trace);
        fflush(trace);
    }
}

/* With no converter to read, sample i is (i - 20000j) / 2^15. */
static void sample(uint32_t index, uint32_t format, uint8_t *bytes)
{
    const int16_t parts[2] = {(int16_t)(index & 0x7FFF), -20000};
    for (unsigned part = 0; part < 2; part++) {
        const double value = parts[part];
        uint64_t bits = (uint16_t)parts[part];
        if (format == TB_FORMAT_FLOAT64) {
            memcpy(&bits, &value, sizeof bits);
        }
        for (unsigned i = 0; i < (format == TB_FORMAT_FLOAT64 ? 8u : 2u); i++) {
            *bytes++ = (uint8_t)(bits >> (8 * i));
        }
    }
}

static void on_signal(int number)
{
    triggered |= number == SIGUSR1;
    rebooted |= number == SIGHUP;
    stopped |= number == SIGTERM || number == SIGINT;
}

static void open_terminal(void)
{
    struct termios modes;
    input = output = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    /* The far end stays open, so that the terminal does not hang up between hosts. */
    if (input < 0 || grantpt(input) || unlockpt(input) || open(ptsname(input), O_RDWR | O_NOCTTY) < 0 || tcgetattr(input, &modes)) {
        fail("pseudo-terminal");
    }
    cfmakeraw(&modes);
    tcsetattr(input, TCSANOW, &modes);
    puts(ptsname(input));
    fflush(stdout);
}

static void boot(uint32_t id)
{
    if (!tb_init(&board, &config, id)) {
        fprintf(stderr, "No board can have these sizes and features.\n%s", usage);
        exit(2);
    }
}

static void serve(uint32_t boot_id)
{
    static const int signals[] = {SIGUSR1, SIGHUP, SIGTERM, SIGINT};
    sigset_t handled, waiting;
    sigemptyset(&handled);
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
        sigaddset(&handled, signals[i]);
        signal(signals[i], on_signal);
    }
    sigprocmask(SIG_BLOCK, &handled, &waiting);

    while (!stopped) {
        const uint32_t wait_us = tb_poll(&board);
        const struct timespec wait = {wait_us / 1000000, wait_us % 1000000 * 1000};
        struct pollfd line = {input, POLLIN, 0};
        uint8_t bytes[4096];
        if (ppoll(&line, 1, wait_us == TB_IDLE ? NULL : &wait, &waiting) > 0) {
            const ssize_t count = read(input, bytes, sizeof bytes);
            if (count == 0 || (count < 0 && errno != EAGAIN)) {
                return;
            }
            tb_receive(&board, bytes, count > 0 ? (size_t)count : 0);
        }
        if (triggered) {
            tb_trigger(&board);
        }
        if (rebooted) {
            boot(++boot_id);
        }
        triggered = rebooted = 0;
    }
}

int main(int argc, char **argv)
{
    static const struct option options[] = {
        {"rows", 1, 0, 0}, {"columns", 1, 0, 1}, {"states", 1, 0, 2}, {"features", 1, 0, 3}, {"group", 1, 0, 4}, {"chains", 1, 0, 5},
        {"schedule", 1, 0, 6}, {"boot", 1, 0, 7}, {"trace", 1, 0, 't'}, {"stdio", 0, 0, 's'}, {0, 0, 0, 0},
    };
    config = (tb_config){
        .rows = 8, .columns = 8, .states = 65536, .features = 31, .group_size = 1, .schedule_bytes = 65536, .min_period_us = 100,
        .serial = "host", .firmware = "testbed-reference 1",
        .send = send_bytes, .latch = latch, .now_us = now_us, .sync = pulse_sync, .sample = sample,
    };
    uint32_t boot_id = now_us();
    uint32_t *const numbers[] = {
        &config.rows, &config.columns, &config.states, &config.features, &config.group_size, &config.sensing_chains, &config.schedule_bytes, &boot_id,
    };
    bool terminal = true;
    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        char *rest = NULL;
        if (option == 's') {
            terminal = false;
        } else if (option == 't') {
            if (!(trace = fopen(optarg, "w"))) {
                fail(optarg);
            }
        } else if (option == '?' || (*numbers[option] = (uint32_t)strtoul(optarg, &rest, 0), *rest)) {
            fputs(usage, stderr);
            return 2;
        }
    }

    /* This port alone uses the heap: buffers of the exact size let a sanitizer see any overrun. */
    const uint32_t elements = config.rows * config.columns;
    uint32_t bits = 1;
    while (bits < 16 && 1u << bits < config.states) {
        bits++;
    }
    config.sample_formats = config.sensing_chains ? TB_FORMAT_INT16 | TB_FORMAT_FLOAT64 : 0;
    config.image_bytes = TB_STATE_BYTES(elements, bits)
        + (config.features & TB_FEATURE_OFF ? TB_OFF_BYTES(elements) : 0)
        + (config.features & TB_FEATURE_SCATTERING ? TB_SCATTERING_BYTES(elements, config.group_size) : 0)
        + (config.sensing_chains ? TB_SENSING_BYTES(elements, config.sensing_chains) : 0);
    config.images[0] = malloc(config.image_bytes);
    config.images[1] = malloc(config.image_bytes);
    config.schedule = malloc(config.schedule_bytes);

    boot(boot_id);
    if (terminal) {
        open_terminal();
    }
    serve(boot_id);
    return 0;
}

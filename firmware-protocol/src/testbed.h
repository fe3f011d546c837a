/* Reference firmware for Testbed's native protocol (README.md). C99, no heap, no globals.
 * This header is all that a port needs; porting.md walks through it. */
#ifndef TESTBED_H
#define TESTBED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The longest payload that the board takes, 64 to 4096. Every file must see the same value. */
#ifndef TB_MAX_PAYLOAD
#define TB_MAX_PAYLOAD 256
#endif
#if TB_MAX_PAYLOAD < 64 || TB_MAX_PAYLOAD > 4096
#error "TB_MAX_PAYLOAD must be 64 to 4096"
#endif

/* Bits of tb_config.features. */
#define TB_FEATURE_OFF 1u
#define TB_FEATURE_SCATTERING 2u
#define TB_FEATURE_TIMER 4u
#define TB_FEATURE_TRIGGER 8u
#define TB_FEATURE_SYNC 16u

/* Bits of tb_config.sample_formats. */
#define TB_FORMAT_INT16 1u
#define TB_FORMAT_FLOAT64 2u

/* The room that an image needs: add up the planes that the board has. */
#define TB_STATE_BYTES(elements, bits) (5u + ((elements) * (bits) + 7u) / 8u)
#define TB_OFF_BYTES(elements) TB_STATE_BYTES(elements, 1u)
#define TB_SCATTERING_BYTES(elements, group) (5u + 8u * (elements) * (group))
#define TB_SENSING_BYTES(elements, chains) \
    (TB_STATE_BYTES((elements) * (chains), 16u) + TB_OFF_BYTES((elements) * (chains)) + 7u)

/* An element that absorbs, or a combiner input that is not connected. */
#define TB_OFF (-1)
/* One, in a scattering entry. */
#define TB_SCATTERING_ONE 0x40000000L
/* All power reflected, in tb_pattern.power_split. */
#define TB_SPLIT_ONE 10000u
/* From tb_poll: nothing is due. */
#define TB_IDLE UINT32_MAX

/* A checked pattern. Read it with the functions below; it is valid during the latch call only. */
typedef struct {
    const uint8_t *states, *off, *scattering, *combiner, *combiner_off;
    uint32_t elements, group_size, scattering_rows;
    uint16_t power_split;
    uint8_t bits;
} tb_pattern;

/* The state of an element, counted from 0 in reading order, or TB_OFF. */
int32_t tb_state(const tb_pattern *pattern, uint32_t element);
/* The entry in the element's row and a column of its group; the identity when none was sent. */
void tb_scattering(const tb_pattern *pattern, uint32_t element, uint32_t column, int32_t *real, int32_t *imaginary);
/* The phase from an element to a chain in 65536ths of a turn, or TB_OFF. */
int32_t tb_combiner(const tb_pattern *pattern, uint32_t chain, uint32_t element);

/* The board, its memory and its hardware layer. It must outlive the tb_board. */
typedef struct {
    uint32_t rows, columns, states;
    uint32_t features;
    uint32_t group_size;           /* 1 for a diagonal surface */
    uint32_t sensing_chains;       /* 0 for a passive surface */
    uint32_t sample_formats;
    uint32_t min_period_us;        /* the shortest timer period that latch keeps up with */
    uint32_t safe_state;           /* with TB_FEATURE_OFF the safe pattern is also all off */
    const char *serial, *firmware; /* printable ASCII, at most 32 characters each */

    uint8_t *images[2];            /* the pattern being received, and the latched one */
    uint32_t image_bytes;          /* the size of each */
    uint8_t *schedule;             /* NULL, with no bytes, when the board stores no schedule */
    uint32_t schedule_bytes;

    /* Writes to the host; it may block. */
    void (*send)(const uint8_t *bytes, size_t count);
    /* Drives all elements at once, and returns after they have switched; false is a hardware fault. */
    bool (*latch)(const tb_pattern *pattern);
    /* Microseconds from any origin, wrapping at 2^32. */
    uint32_t (*now_us)(void);
    /* With TB_FEATURE_SYNC: pulses the sync output. */
    void (*sync)(void);
    /* With sensing chains: writes sample number symbol * chains + chain, 4 or 16 bytes. */
    void (*sample)(uint32_t index, uint32_t format, uint8_t *bytes);
} tb_config;

/* The rest of this file's types are private; they stand here so that a port can allocate them. */
#define TB_FRAME_OVERHEAD 13u
#define TB_MAX_FRAME (TB_MAX_PAYLOAD + TB_FRAME_OVERHEAD)

typedef struct {
    uint8_t body[TB_MAX_FRAME];
    uint16_t length;
    uint8_t run;
    bool zero_follows, overflowed;
} tb_reader;

typedef struct {
    uint32_t used, stored;         /* bytes and patterns in the schedule */
    uint32_t next;                 /* where the next pattern starts */
    uint32_t source, period_us, count, steps;
    int64_t due_us;
    bool playing;
} tb_player;

typedef struct {
    const tb_config *config;
    tb_reader reader;
    uint8_t answer[TB_MAX_FRAME];  /* kept, to be sent again when the command is */
    uint16_t answer_length;
    uint32_t session, offered, sequence;

    uint8_t *staging, *spare;
    const uint8_t *held;           /* the latched image: in spare, or in the schedule */
    uint32_t staged, held_length, latches, cause;

    uint32_t clock_us, watchdog_ms;
    int64_t watchdog_left_us;      /* 0 when disarmed or expired */
    tb_player player;
    uint32_t captures, samples;
    int32_t exponent;
} tb_board;

/* Latches the safe pattern. boot_id must differ from one start to the next: a random number, or a
 * counter in flash. False means that the configuration is not valid, and nothing was latched. */
bool tb_init(tb_board *board, const tb_config *config, uint32_t boot_id);
/* Takes bytes from the host, and carries out the commands that they complete. */
void tb_receive(tb_board *board, const uint8_t *bytes, size_t count);
/* Runs the watchdog and the timer; returns the microseconds until it is needed again, or TB_IDLE. */
uint32_t tb_poll(tb_board *board);
/* Reports one rising edge of the trigger line. */
void tb_trigger(tb_board *board);
/* Reports a finished capture. Its samples, each times 2^exponent, must stay until the next latch. */
void tb_sensed(tb_board *board, uint32_t symbols, int32_t exponent);

#ifdef __cplusplus
}
#endif
#endif

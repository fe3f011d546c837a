/* What the files of the firmware share. A port does not include this. */
#ifndef TB_INTERNAL_H
#define TB_INTERNAL_H

#include "testbed.h"

#define TB_VERSION 1u
#define TB_HEADER 9u
#define TB_MAX_TEXT 32u

typedef enum {
    TB_OK, TB_NO_SESSION, TB_UNSUPPORTED, TB_BAD_LENGTH, TB_BAD_VALUE,
    TB_BAD_PATTERN, TB_NO_ROOM, TB_WRONG_STATE, TB_HARDWARE_FAULT
} tb_result;

enum {
    TB_HELLO = 0x01, TB_OPEN, TB_STATUS, TB_WRITE, TB_LATCH, TB_READ, TB_SAFE, TB_WATCHDOG,
    TB_CLEAR = 0x10, TB_STORE, TB_PLAY, TB_STEP, TB_HALT,
    TB_SENSED = 0x20,
    TB_ANSWER = 0x80
};

enum { TB_BY_BOOT, TB_BY_COMMAND, TB_BY_SAFE, TB_BY_WATCHDOG, TB_BY_SCHEDULE };
enum { TB_STEP_COMMAND, TB_STEP_TIMER, TB_STEP_TRIGGER };

/* Byte by byte, since a Cortex-M0 faults on unaligned words. */
static inline uint32_t tb_get32(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static inline uint8_t *tb_put32(uint8_t *bytes, uint32_t value)
{
    for (unsigned i = 0; i < 4; i++) {
        *bytes++ = (uint8_t)(value >> (8 * i));
    }
    return bytes;
}

/* tb_frame.c. tb_frame_take returns the length of a finished good frame less its checksum, or 0;
 * tb_frame_send needs four bytes of room after the body. */
size_t tb_frame_take(tb_reader *reader, uint8_t byte);
void tb_frame_send(const tb_config *config, uint8_t *body, size_t length);

/* tb_pattern.c */
bool tb_pattern_parse(const tb_config *config, const uint8_t *image, uint32_t length, tb_pattern *pattern);
uint32_t tb_safe_length(const tb_config *config);
void tb_safe_image(const tb_config *config, uint8_t *image);

/* tb_board.c */
tb_result tb_hold(tb_board *board, const uint8_t *image, uint32_t length, uint32_t cause);
tb_result tb_make_safe(tb_board *board, uint32_t cause);
tb_result tb_step(tb_board *board);
void tb_feed_watchdog(tb_board *board);

/* tb_commands.c: carries out a command of the open session, and moves *end past what it answers. */
tb_result tb_execute(tb_board *board, uint8_t command, const uint8_t *payload, uint32_t length, uint8_t **end);

#endif

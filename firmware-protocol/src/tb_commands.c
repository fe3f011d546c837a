/* The commands of an open session. */
#include <string.h>

#include "tb_internal.h"

#define READ_HEADER 9u
#define SENSED_HEADER 13u

static tb_result stage(tb_board *board, const uint8_t *payload, uint32_t length)
{
    const uint32_t offset = tb_get32(payload), count = length - 4;
    if (offset != 0 && offset != board->staged) {
        return TB_WRONG_STATE;
    }
    if (count > board->config->image_bytes - offset) {
        return TB_NO_ROOM;
    }
    memcpy(board->staging + offset, payload + 4, count);
    board->staged = offset + count;
    return TB_OK;
}

static tb_result latch(tb_board *board)
{
    uint8_t *image = board->staging;
    const tb_result result = tb_hold(board, image, board->staged, TB_BY_COMMAND);
    if (result != TB_BAD_PATTERN) {
        board->staging = board->spare;
        board->spare = image;
    }
    return result;
}

static tb_result store(tb_board *board)
{
    const tb_config *config = board->config;
    tb_player *player = &board->player;
    tb_pattern pattern;
    if (player->playing) {
        return TB_WRONG_STATE;
    }
    if (!tb_pattern_parse(config, board->staging, board->staged, &pattern)) {
        return TB_BAD_PATTERN;
    }
    if (4 + board->staged > config->schedule_bytes - player->used) {
        return TB_NO_ROOM;
    }
    memcpy(tb_put32(config->schedule + player->used, board->staged), board->staging, board->staged);
    player->used += 4 + board->staged;
    player->stored++;
    return TB_OK;
}

static tb_result transfer(tb_board *board, uint8_t command, const uint8_t *payload, uint32_t length)
{
    tb_result result = stage(board, payload, length);
    if (result == TB_OK && command != TB_WRITE) {
        result = command == TB_LATCH ? latch(board) : store(board);
    }
    if (result != TB_OK || command != TB_WRITE) {
        board->staged = 0;
    }
    return result;
}

static void clear(tb_board *board)
{
    /* The latched image may lie in the schedule, which is about to be written over. */
    memmove(board->spare, board->held, board->held_length);
    board->held = board->spare;
    board->player.used = board->player.stored = 0;
    board->player.playing = false;
}

static tb_result play(tb_board *board, const uint8_t *payload)
{
    const tb_config *config = board->config;
    tb_player *player = &board->player;
    const uint32_t source = tb_get32(payload), period_us = tb_get32(payload + 4), first = tb_get32(payload + 8);
    if (source != TB_STEP_COMMAND && !(source == TB_STEP_TIMER && (config->features & TB_FEATURE_TIMER))
        && !(source == TB_STEP_TRIGGER && (config->features & TB_FEATURE_TRIGGER))) {
        return TB_UNSUPPORTED;
    }
    if (first >= player->stored || (source == TB_STEP_TIMER && period_us < config->min_period_us)) {
        return TB_BAD_VALUE;
    }

    player->next = player->steps = 0;
    for (uint32_t i = 0; i < first; i++) {
        player->next += 4 + tb_get32(config->schedule + player->next);
    }
    player->source = source;
    player->due_us = player->period_us = period_us;
    player->count = tb_get32(payload + 12);
    player->playing = true;
    return tb_step(board);
}

static tb_result read_back(const tb_board *board, uint32_t offset, uint8_t **end)
{
    if (offset > board->held_length) {
        return TB_BAD_VALUE;
    }
    const uint32_t left = board->held_length - offset, room = TB_MAX_PAYLOAD - READ_HEADER, count = left < room ? left : room;
    *end = tb_put32(tb_put32(*end, board->latches), board->held_length);
    memcpy(*end, board->held + offset, count);
    *end += count;
    return TB_OK;
}

static tb_result read_sensed(const tb_board *board, uint32_t format, uint32_t first, uint8_t **end)
{
    if ((format != TB_FORMAT_INT16 && format != TB_FORMAT_FLOAT64) || !(board->config->sample_formats & format)) {
        return TB_UNSUPPORTED;
    }
    const uint32_t size = format == TB_FORMAT_INT16 ? 4 : 16, most = (TB_MAX_PAYLOAD - SENSED_HEADER) / size;
    *end = tb_put32(tb_put32(tb_put32(*end, board->captures), board->samples), (uint32_t)board->exponent);
    for (uint32_t index = first; index < board->samples && index - first < most; index++, *end += size) {
        board->config->sample(index, format, *end);
    }
    return TB_OK;
}

static uint8_t *put_status(const tb_board *board, uint8_t *end)
{
    const uint32_t words[] = {
        board->latches, board->cause, board->watchdog_ms, board->player.stored, board->player.playing, board->player.steps,
    };
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        end = tb_put32(end, words[i]);
    }
    return end;
}

static tb_result check(const tb_config *config, uint8_t command, uint32_t length)
{
    if ((command >= TB_CLEAR && command <= TB_HALT && config->schedule_bytes == 0) || (command == TB_SENSED && config->sensing_chains == 0)) {
        return TB_UNSUPPORTED;
    }
    switch (command) {
    case TB_STATUS: case TB_SAFE: case TB_CLEAR: case TB_STEP: case TB_HALT:
        return length == 0 ? TB_OK : TB_BAD_LENGTH;
    case TB_READ: case TB_WATCHDOG:
        return length == 4 ? TB_OK : TB_BAD_LENGTH;
    case TB_SENSED:
        return length == 8 ? TB_OK : TB_BAD_LENGTH;
    case TB_PLAY:
        return length == 16 ? TB_OK : TB_BAD_LENGTH;
    case TB_WRITE: case TB_LATCH: case TB_STORE:
        return length >= 4 ? TB_OK : TB_BAD_LENGTH;
    case TB_OPEN:
        return TB_WRONG_STATE;
    default:
        return TB_UNSUPPORTED;
    }
}

tb_result tb_execute(tb_board *board, uint8_t command, const uint8_t *payload, uint32_t length, uint8_t **end)
{
    tb_result result = check(board->config, command, length);
    if (result != TB_OK) {
        return result;
    }

    switch (command) {
    case TB_STATUS:
        *end = put_status(board, *end);
        return TB_OK;
    case TB_WRITE:
        return transfer(board, command, payload, length);
    case TB_READ:
        return read_back(board, tb_get32(payload), end);
    case TB_WATCHDOG:
        board->watchdog_ms = tb_get32(payload);
        return TB_OK;
    case TB_CLEAR:
        clear(board);
        return TB_OK;
    case TB_STORE:
        result = transfer(board, command, payload, length);
        *end = tb_put32(*end, board->player.stored);
        return result;
    case TB_HALT:
        board->player.playing = false;
        *end = tb_put32(*end, board->player.steps);
        return TB_OK;
    case TB_SENSED:
        return read_sensed(board, tb_get32(payload), tb_get32(payload + 4), end);

    /* The commands that latch all answer with the latch count. */
    case TB_LATCH:
        result = transfer(board, command, payload, length);
        break;
    case TB_SAFE:
        result = tb_make_safe(board, TB_BY_SAFE);
        break;
    case TB_PLAY:
        result = play(board, payload);
        break;
    case TB_STEP:
        result = board->player.playing && board->player.source == TB_STEP_COMMAND ? tb_step(board) : TB_WRONG_STATE;
        break;
    }
    *end = tb_put32(*end, board->latches);
    return result;
}

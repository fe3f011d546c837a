/* What the surface holds, and what changes it unasked: the watchdog, the timer and the trigger. */
#include <string.h>

#include "tb_internal.h"

static bool text_fits(const char *text)
{
    return text && strlen(text) <= TB_MAX_TEXT;
}

static bool is_valid(const tb_config *config)
{
    const uint32_t most = UINT32_C(65536), elements = config->rows * config->columns;
    return config->rows > 0 && config->columns > 0 && config->columns <= most / config->rows
        && config->states >= 2 && config->states <= most && config->safe_state < config->states
        && config->group_size > 0 && elements % config->group_size == 0
        && (config->group_size == 1 || (config->features & TB_FEATURE_SCATTERING))
        && config->sensing_chains <= 1024 && (config->sensing_chains == 0 || (config->sample && config->sample_formats))
        && (config->sync || !(config->features & TB_FEATURE_SYNC))
        && (config->schedule || config->schedule_bytes == 0) && config->min_period_us > 0
        && config->images[0] && config->images[1] && config->image_bytes >= tb_safe_length(config)
        && config->send && config->latch && config->now_us && text_fits(config->serial) && text_fits(config->firmware);
}

bool tb_init(tb_board *board, const tb_config *config, uint32_t boot_id)
{
    if (!is_valid(config)) {
        return false;
    }
    memset(board, 0, sizeof *board);
    board->config = config;
    board->staging = config->images[0];
    board->spare = config->images[1];
    /* Spread out, so that the sessions of successive boots stay apart when boot_id is a counter. */
    board->offered = boot_id * UINT32_C(0x9E3779B1);
    board->offered += board->offered == 0;
    board->clock_us = config->now_us();
    tb_make_safe(board, TB_BY_BOOT);
    return true;
}

tb_result tb_hold(tb_board *board, const uint8_t *image, uint32_t length, uint32_t cause)
{
    const tb_config *config = board->config;
    tb_pattern pattern;
    if (!tb_pattern_parse(config, image, length, &pattern)) {
        return TB_BAD_PATTERN;
    }

    board->held = image;
    board->held_length = length;
    board->cause = cause;
    board->latches++;
    board->samples = 0;
    const bool latched = config->latch(&pattern);
    if (!latched || cause != TB_BY_SCHEDULE) {
        board->player.playing = false;
    }
    if (latched && (config->features & TB_FEATURE_SYNC)) {
        config->sync();
    }
    return latched ? TB_OK : TB_HARDWARE_FAULT;
}

tb_result tb_make_safe(tb_board *board, uint32_t cause)
{
    tb_safe_image(board->config, board->spare);
    return tb_hold(board, board->spare, tb_safe_length(board->config), cause);
}

tb_result tb_step(tb_board *board)
{
    tb_player *player = &board->player;
    const uint8_t *entry = board->config->schedule + player->next;
    const uint32_t length = tb_get32(entry);
    player->next += 4 + length;
    if (player->next == player->used) {
        player->next = 0;
    }
    const tb_result result = tb_hold(board, entry + 4, length, TB_BY_SCHEDULE);
    if (result == TB_OK && ++player->steps == player->count && player->count != 0) {
        player->playing = false;
    }
    return result;
}

void tb_feed_watchdog(tb_board *board)
{
    board->watchdog_left_us = (int64_t)board->watchdog_ms * 1000;
}

uint32_t tb_poll(tb_board *board)
{
    tb_player *player = &board->player;
    const uint32_t now = board->config->now_us(), elapsed = now - board->clock_us;
    board->clock_us = now;

    if (board->watchdog_left_us > 0 && (board->watchdog_left_us -= elapsed) <= 0) {
        board->watchdog_left_us = 0;
        tb_make_safe(board, TB_BY_WATCHDOG);
    }
    /* One step a call: a late board catches up without skipping a pattern or shutting out the host. */
    if (player->playing && player->source == TB_STEP_TIMER && (player->due_us -= elapsed) <= 0) {
        player->due_us += player->period_us;
        tb_step(board);
    }

    const bool timed = player->playing && player->source == TB_STEP_TIMER;
    if (!timed && board->watchdog_left_us == 0) {
        return TB_IDLE;
    }
    int64_t wait = INT32_MAX; /* well before the clock wraps */
    if (board->watchdog_left_us > 0 && board->watchdog_left_us < wait) {
        wait = board->watchdog_left_us;
    }
    if (timed && player->due_us < wait) {
        wait = player->due_us;
    }
    return wait > 0 ? (uint32_t)wait : 0;
}

void tb_trigger(tb_board *board)
{
    if (board->player.playing && board->player.source == TB_STEP_TRIGGER) {
        tb_step(board);
    }
}

void tb_sensed(tb_board *board, uint32_t symbols, int32_t exponent)
{
    board->captures++;
    board->samples = symbols * board->config->sensing_chains;
    board->exponent = exponent;
}

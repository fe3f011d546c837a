/* Which frames count: the handshake, and the rule that a command is carried out once. */
#include <string.h>

#include "tb_internal.h"

#define NUMBER_FIELDS 10u

enum { FIELD_SERIAL = 0x40, FIELD_FIRMWARE };

static uint8_t *begin_answer(uint8_t *answer, const uint8_t *request, tb_result result)
{
    memcpy(answer, request, TB_HEADER);
    answer[0] |= TB_ANSWER;
    answer[TB_HEADER] = (uint8_t)result;
    return answer + TB_HEADER + 1;
}

/* Answers outside the session leave the kept answer alone. */
static void refuse(const tb_board *board, const uint8_t *request, tb_result result)
{
    uint8_t answer[TB_FRAME_OVERHEAD + 1];
    tb_frame_send(board->config, answer, (size_t)(begin_answer(answer, request, result) - answer));
}

static uint8_t *put_text(uint8_t *end, uint8_t field, const char *text)
{
    const size_t length = strlen(text);
    *end++ = field;
    *end++ = (uint8_t)length;
    memcpy(end, text, length);
    return end + length;
}

static void hello(const tb_board *board, const uint8_t *request)
{
    const tb_config *config = board->config;
    const uint32_t numbers[NUMBER_FIELDS] = {
        config->rows, config->columns, config->states, TB_MAX_PAYLOAD, config->features, config->group_size,
        config->sensing_chains, config->sample_formats, config->schedule_bytes, config->min_period_us,
    };
    uint8_t answer[TB_FRAME_OVERHEAD + 9 + 6 * NUMBER_FIELDS + 2 * (2 + TB_MAX_TEXT)];
    uint8_t *end = tb_put32(tb_put32(begin_answer(answer, request, TB_OK), TB_VERSION), board->offered);
    for (unsigned i = 0; i < NUMBER_FIELDS; i++) {
        *end++ = (uint8_t)(i + 1);
        *end++ = 4;
        end = tb_put32(end, numbers[i]);
    }
    end = put_text(put_text(end, FIELD_SERIAL, config->serial), FIELD_FIRMWARE, config->firmware);
    tb_frame_send(config, answer, (size_t)(end - answer));
}

static void open_session(tb_board *board, const uint8_t *request, uint32_t length)
{
    if (length != 4 || tb_get32(request + TB_HEADER) != TB_VERSION) {
        refuse(board, request, length != 4 ? TB_BAD_LENGTH : TB_UNSUPPORTED);
        return;
    }
    board->session = board->offered++;
    board->offered += board->offered == 0;
    board->sequence = tb_get32(request + 5);
    board->staged = board->watchdog_ms = 0;
    board->player.playing = false;
    tb_feed_watchdog(board);
    board->answer_length = (uint16_t)(begin_answer(board->answer, request, TB_OK) - board->answer);
    tb_frame_send(board->config, board->answer, board->answer_length);
}

static void in_session(tb_board *board, const uint8_t *request, uint32_t length)
{
    const uint32_t ahead = tb_get32(request + 5) - board->sequence;
    if (ahead > INT32_MAX) {
        return;
    }
    if (ahead > 0) {
        uint8_t *end = begin_answer(board->answer, request, TB_OK);
        const tb_result result = tb_execute(board, request[0], request + TB_HEADER, length, &end);
        board->answer[TB_HEADER] = (uint8_t)result;
        board->answer_length = (uint16_t)(result == TB_OK ? (size_t)(end - board->answer) : TB_HEADER + 1);
        board->sequence += ahead;
    }
    tb_feed_watchdog(board);
    tb_frame_send(board->config, board->answer, board->answer_length);
}

static void dispatch(tb_board *board, const uint8_t *request, uint32_t length)
{
    const uint32_t session = tb_get32(request + 1);
    /* A watchdog that has run out must fire before a late command can feed it. */
    tb_poll(board);
    if (request[0] == TB_HELLO) {
        hello(board, request);
    } else if (request[0] == TB_OPEN && session == board->offered) {
        open_session(board, request, length);
    } else if (session == board->session && session != 0) {
        in_session(board, request, length);
    } else {
        refuse(board, request, TB_NO_SESSION);
    }
}

void tb_receive(tb_board *board, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const size_t length = tb_frame_take(&board->reader, bytes[i]);
        /* Answers are passed over, so that a line that echoes cannot start a loop. */
        if (length > 0 && !(board->reader.body[0] & TB_ANSWER)) {
            dispatch(board, board->reader.body, (uint32_t)(length - TB_HEADER));
        }
    }
}

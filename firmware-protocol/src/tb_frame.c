/* Frames: 00, COBS(body, CRC-32), 00. */
#include "tb_internal.h"

#define LONGEST_RUN 254u

/* Four bits at a time: 64 bytes of table where the usual one takes a kilobyte. */
static uint32_t crc32(const uint8_t *bytes, size_t count)
{
    static const uint32_t table[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
        0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C, 0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        crc = crc >> 4 ^ table[crc & 15];
        crc = crc >> 4 ^ table[crc & 15];
    }
    return ~crc;
}

static void keep(tb_reader *reader, uint8_t byte)
{
    if (reader->length == TB_MAX_FRAME) {
        reader->overflowed = true;
    } else {
        reader->body[reader->length++] = byte;
    }
}

size_t tb_frame_take(tb_reader *reader, uint8_t byte)
{
    if (byte == 0) {
        size_t length = reader->length;
        bool whole = reader->run == 0 && !reader->overflowed && length >= TB_FRAME_OVERHEAD;
        reader->length = reader->run = 0;
        reader->zero_follows = reader->overflowed = false;
        return whole && crc32(reader->body, length - 4) == tb_get32(reader->body + length - 4) ? length - 4 : 0;
    }

    if (reader->run > 0) {
        keep(reader, byte);
        reader->run--;
    } else {
        if (reader->zero_follows) {
            keep(reader, 0);
        }
        reader->run = (uint8_t)(byte - 1);
        reader->zero_follows = byte != 0xFF;
    }
    return 0;
}

void tb_frame_send(const tb_config *config, uint8_t *body, size_t length)
{
    const uint8_t delimiter = 0;
    const uint8_t *end = tb_put32(body + length, crc32(body, length));
    config->send(&delimiter, 1);
    for (const uint8_t *next = body;;) {
        size_t run = 0;
        while (run < LONGEST_RUN && next + run < end && next[run] != 0) {
            run++;
        }
        const uint8_t code = (uint8_t)(run + 1);
        config->send(&code, 1);
        if (run > 0) {
            config->send(next, run);
        }
        if (next + run == end) {
            break;
        }
        next += run == LONGEST_RUN ? run : run + 1;
    }
    config->send(&delimiter, 1);
}

/* Pattern images: planes in rising order, each a tag, a 32-bit length and its bytes. */
#include <string.h>

#include "tb_internal.h"

#define PLANE_HEADER 5u

enum { STATES = 1, OFF, SCATTERING, COMBINER, COMBINER_OFF, POWER_SPLIT };

static uint8_t state_bits(const tb_config *config)
{
    uint8_t bits = 1;
    while ((UINT32_C(1) << bits) < config->states) {
        bits++;
    }
    return bits;
}

static uint32_t packed_bytes(uint32_t count, uint8_t bits)
{
    return (count * bits + 7) / 8;
}

static uint32_t unpack(const uint8_t *plane, uint32_t index, uint8_t bits)
{
    const uint32_t first = index * bits;
    uint32_t window = 0;
    for (uint32_t i = 0; 8 * i < first % 8 + bits; i++) {
        window |= (uint32_t)plane[first / 8 + i] << (8 * i);
    }
    return window >> (first % 8) & ((UINT32_C(1) << bits) - 1);
}

static int32_t to_signed(uint32_t value)
{
    return value <= INT32_MAX ? (int32_t)value : -(int32_t)~value - 1;
}

int32_t tb_state(const tb_pattern *pattern, uint32_t element)
{
    return pattern->off && unpack(pattern->off, element, 1) ? TB_OFF : (int32_t)unpack(pattern->states, element, pattern->bits);
}

void tb_scattering(const tb_pattern *pattern, uint32_t element, uint32_t column, int32_t *real, int32_t *imaginary)
{
    if (pattern->scattering) {
        const uint8_t *entry = pattern->scattering + 8 * (element % pattern->scattering_rows * pattern->group_size + column);
        *real = to_signed(tb_get32(entry));
        *imaginary = to_signed(tb_get32(entry + 4));
    } else {
        *real = element % pattern->group_size == column ? TB_SCATTERING_ONE : 0;
        *imaginary = 0;
    }
}

int32_t tb_combiner(const tb_pattern *pattern, uint32_t chain, uint32_t element)
{
    const uint32_t input = chain * pattern->elements + element;
    if (!pattern->combiner || (pattern->combiner_off && unpack(pattern->combiner_off, input, 1))) {
        return TB_OFF;
    }
    return (int32_t)unpack(pattern->combiner, input, 16);
}

static bool states_exist(const tb_config *config, const tb_pattern *pattern)
{
    if (config->states == UINT32_C(1) << pattern->bits) {
        return true;
    }
    for (uint32_t n = 0; n < pattern->elements; n++) {
        if (unpack(pattern->states, n, pattern->bits) >= config->states) {
            return false;
        }
    }
    return true;
}

static bool take_plane(const tb_config *config, tb_pattern *pattern, uint8_t tag, const uint8_t *data, uint32_t length)
{
    const uint32_t inputs = config->sensing_chains * pattern->elements, row_bytes = 8 * config->group_size;
    switch (tag) {
    case STATES:
        pattern->states = data;
        return length == packed_bytes(pattern->elements, pattern->bits) && states_exist(config, pattern);
    case OFF:
        pattern->off = data;
        return (config->features & TB_FEATURE_OFF) && length == packed_bytes(pattern->elements, 1);
    case SCATTERING:
        pattern->scattering = data;
        pattern->scattering_rows = length / row_bytes;
        return (config->features & TB_FEATURE_SCATTERING) && length % row_bytes == 0
            && (pattern->scattering_rows == config->group_size || pattern->scattering_rows == pattern->elements);
    case COMBINER:
        pattern->combiner = data;
        return inputs > 0 && length == 2 * inputs;
    case COMBINER_OFF:
        pattern->combiner_off = data;
        return pattern->combiner && length == packed_bytes(inputs, 1);
    case POWER_SPLIT:
        if (inputs == 0 || length != 2) {
            return false;
        }
        pattern->power_split = (uint16_t)unpack(data, 0, 16);
        return pattern->power_split <= TB_SPLIT_ONE;
    default:
        return false;
    }
}

bool tb_pattern_parse(const tb_config *config, const uint8_t *image, uint32_t length, tb_pattern *pattern)
{
    *pattern = (tb_pattern){
        .elements = config->rows * config->columns,
        .group_size = config->group_size,
        .power_split = TB_SPLIT_ONE,
        .bits = state_bits(config),
    };
    for (uint8_t previous = 0; length > 0;) {
        if (length < PLANE_HEADER || image[0] <= previous) {
            return false;
        }
        const uint32_t size = tb_get32(image + 1);
        if (size > length - PLANE_HEADER || !take_plane(config, pattern, image[0], image + PLANE_HEADER, size)) {
            return false;
        }
        previous = image[0];
        image += PLANE_HEADER + size;
        length -= PLANE_HEADER + size;
    }
    return pattern->states != NULL;
}

uint32_t tb_safe_length(const tb_config *config)
{
    const uint32_t elements = config->rows * config->columns;
    return TB_STATE_BYTES(elements, state_bits(config)) + (config->features & TB_FEATURE_OFF ? TB_OFF_BYTES(elements) : 0);
}

static uint8_t *fill_plane(uint8_t *image, uint8_t tag, uint32_t count, uint8_t bits, uint32_t value)
{
    const uint32_t size = packed_bytes(count, bits);
    *image = tag;
    image = tb_put32(image + 1, size);
    memset(image, 0, size);
    for (uint32_t bit = 0; value != 0 && bit < count * bits; bit++) {
        image[bit / 8] |= (uint8_t)((value >> (bit % bits) & 1) << (bit % 8));
    }
    return image + size;
}

void tb_safe_image(const tb_config *config, uint8_t *image)
{
    const uint32_t elements = config->rows * config->columns;
    image = fill_plane(image, STATES, elements, state_bits(config), config->safe_state);
    if (config->features & TB_FEATURE_OFF) {
        fill_plane(image, OFF, elements, 1, 1);
    }
}

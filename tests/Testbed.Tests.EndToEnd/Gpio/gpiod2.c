/* The calls of libgpiod 2 that setting outputs takes, over kernel.c. Debian 12 has only version 1. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { INPUT = 2, OUTPUT = 3 };

/* One struct serves as chip, settings, configuration, request and information. */
typedef struct { int chip, line, direction, value; } thing;

int mock_lines(int chip);
void mock_set(int chip, int line, int level);

static int directions[32][64];

static thing *copy(thing from)
{
    thing *made = malloc(sizeof *made);
    *made = from;
    return made;
}

thing *gpiod_chip_open(const char *path)
{
    int chip;
    return sscanf(path, "/dev/gpiochip%d", &chip) == 1 && mock_lines(chip) > 0 ? copy((thing){.chip = chip}) : NULL;
}

int gpiod_line_request_reconfigure_lines(thing *request, thing *config)
{
    request->line = config->line;
    directions[request->chip][request->line] = config->direction;
    if (config->direction == OUTPUT) {
        mock_set(request->chip, request->line, config->value);
    }
    return 0;
}

thing *gpiod_chip_request_lines(thing *chip, thing *unused, thing *config)
{
    thing *request = copy(*chip);
    gpiod_line_request_reconfigure_lines(request, config);
    return request;
}

int gpiod_line_request_set_value(thing *request, unsigned line, int value)
{
    if (directions[request->chip][line] != OUTPUT) {
        return -1;
    }
    mock_set(request->chip, (int)line, value);
    return 0;
}

int gpiod_line_config_add_line_settings(thing *config, const unsigned *lines, size_t count, thing *settings)
{
    *config = *settings;
    config->line = (int)lines[0];
    return 0;
}

size_t gpiod_line_config_get_configured_offsets(thing *config, unsigned *lines, size_t most) { return lines[0] = (unsigned)config->line, 1; }
size_t gpiod_line_config_get_num_configured_offsets(thing *config) { return 1; }
thing *gpiod_line_config_get_line_settings(thing *config, unsigned line) { return copy(*config); }
thing *gpiod_line_settings_copy(thing *settings) { return copy(*settings); }
thing *gpiod_chip_get_info(thing *chip) { return copy(*chip); }
size_t gpiod_chip_info_get_num_lines(thing *info) { return (size_t)mock_lines(info->chip); }
thing *gpiod_chip_get_line_info(thing *chip, unsigned line) { return copy((thing){.direction = directions[chip->chip][line]}); }
int gpiod_line_info_get_direction(thing *info) { return info->direction == OUTPUT ? OUTPUT : INPUT; }
int gpiod_line_settings_get_direction(thing *settings) { return settings->direction; }
int gpiod_line_settings_set_direction(thing *settings, int direction) { return settings->direction = direction, 0; }
int gpiod_line_settings_set_output_value(thing *settings, int value) { return settings->value = value, 0; }

#define MAKES(name) thing *name(void) { return copy((thing){.direction = 1}); }
#define IGNORED(name) int name(void) { return 0; }
MAKES(gpiod_line_settings_new) MAKES(gpiod_line_config_new) MAKES(gpiod_request_config_new)
IGNORED(gpiod_request_config_set_consumer) IGNORED(gpiod_line_config_reset)
IGNORED(gpiod_line_settings_set_edge_detection) IGNORED(gpiod_line_settings_set_bias)
IGNORED(gpiod_chip_close) IGNORED(gpiod_chip_info_free) IGNORED(gpiod_line_info_free) IGNORED(gpiod_line_settings_free)
IGNORED(gpiod_line_config_free) IGNORED(gpiod_request_config_free) IGNORED(gpiod_line_request_release)

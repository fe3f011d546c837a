/* What main.c needs of a chip. nrf51.c is one; write another for yours. */
#ifndef CHIP_H
#define CHIP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { PIN_DATA, PIN_CLOCK, PIN_LATCH, PIN_SYNC };

void chip_start(void);
void chip_set_pin(int pin, bool high);
void chip_uart_write(const uint8_t *bytes, size_t count);
size_t chip_uart_read(uint8_t *bytes, size_t most); /* what an interrupt has buffered; never blocks */
bool chip_take_trigger_edge(void);                  /* true once for each edge that an interrupt has counted */
uint32_t chip_microseconds(void);
uint32_t chip_boot_id(void);
void chip_sleep(uint32_t most_us);                  /* until a byte or an edge waits; it may return at once */

#endif

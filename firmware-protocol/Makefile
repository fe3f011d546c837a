# make            the firmware as a Linux program, with sanitizers
# make cortex-m0  the firmware for any Cortex-M0, as one object that lacks only the functions of chip.h
# make microbit   that object on the nRF51822 of a BBC micro:bit
OUT ?= ../artifacts/firmware
PAYLOAD ?= 256
CROSS ?= arm-none-eabi-
SANITIZE ?= -fsanitize=address,undefined -fno-sanitize-recover=all

CORE := $(wildcard src/*.c)
FLAGS := -std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Wcast-align -Wvla -Werror -Isrc -DTB_MAX_PAYLOAD=$(PAYLOAD)
M0 := $(CROSS)gcc $(FLAGS) -mcpu=cortex-m0 -mthumb -Os

.PHONY: host cortex-m0 microbit

host:
	mkdir -p "$(OUT)"
	$(CC) $(FLAGS) -g -O1 $(SANITIZE) $(CORE) ports/host/main.c -o "$(OUT)/firmware"

cortex-m0:
	mkdir -p "$(OUT)"
	$(M0) -nostdlib -r $(CORE) ports/cortex-m0/main.c -o "$(OUT)/cortex-m0.o"
	$(CROSS)size "$(OUT)/cortex-m0.o"

microbit: cortex-m0
	$(M0) -nostartfiles -specs=nano.specs -T ports/cortex-m0/nrf51.ld "$(OUT)/cortex-m0.o" ports/cortex-m0/nrf51.c -o "$(OUT)/microbit.elf"
	$(CROSS)objcopy -O ihex "$(OUT)/microbit.elf" "$(OUT)/microbit.hex"
	$(CROSS)size "$(OUT)/microbit.elf"

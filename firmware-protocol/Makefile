# make            the firmware as a Linux program, with sanitizers
# make cortex-m0  the firmware and the port template as one object for a Cortex-M0
OUT ?= ../artifacts/firmware
PAYLOAD ?= 256
CROSS ?= arm-none-eabi-
SANITIZE ?= -fsanitize=address,undefined -fno-sanitize-recover=all

CORE := $(wildcard src/*.c)
FLAGS := -std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Wcast-align -Wvla -Werror -Isrc -DTB_MAX_PAYLOAD=$(PAYLOAD)

.PHONY: host cortex-m0

host:
	mkdir -p "$(OUT)"
	$(CC) $(FLAGS) -g -O1 $(SANITIZE) $(CORE) ports/host/main.c -o "$(OUT)/firmware"

cortex-m0:
	mkdir -p "$(OUT)"
	$(CROSS)gcc $(FLAGS) -mcpu=cortex-m0 -mthumb -Os -nostdlib -r $(CORE) ports/cortex-m0/main.c -o "$(OUT)/cortex-m0.o"
	$(CROSS)size "$(OUT)/cortex-m0.o"

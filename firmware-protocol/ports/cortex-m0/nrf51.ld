/* An nRF51822 with 256 kB of flash and 16 kB of RAM, and no radio stack. */
MEMORY {
    flash (rx) : ORIGIN = 0, LENGTH = 256K
    ram (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}
ENTRY(on_reset)
SECTIONS {
    .text : { LONG(ORIGIN(ram) + LENGTH(ram)) KEEP(*(.vectors)) *(.text*) *(.rodata*) } > flash
    .data : ALIGN(4) { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > ram AT > flash
    .bss : { *(.bss*) *(COMMON) bss_end = .; } > ram
    /DISCARD/ : { *(.ARM.exidx*) }
    data_in_flash = LOADADDR(.data);
    ASSERT(bss_end + 1K <= ORIGIN(ram) + LENGTH(ram), "The stack needs a kilobyte.")
}

/* The first page, where libraries have their header, is execute-only. The later code is readable. */
PHDRS {
    header PT_LOAD FLAGS(1);
    tables PT_LOAD FLAGS(4);
    code PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
    dynamic PT_DYNAMIC;
    stack PT_GNU_STACK FLAGS(6);
}
SECTIONS {
    . = 0;
    .filler : { LONG(0) } :header
    . = ALIGN(4096);
    .gnu.hash : { *(.gnu.hash) } :tables
    .dynsym : { *(.dynsym) }
    .dynstr : { *(.dynstr) }
    . = ALIGN(4096);
    .text : { *(.text*) } :code
    . = ALIGN(4096);
    .dynamic : { *(.dynamic) } :data :dynamic
    .data : { *(.data) *(.got*) } :data
    /DISCARD/ : { *(.eh_frame*) *(.note*) }
}

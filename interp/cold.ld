/* Gathers what a script almost never runs: backtraces, line editing, time zones and listings.
   The system maps an executable in runs of many pages, so left among the rest it is all resident. */
SECTIONS {
  .text.cold : {
    *(.text.*gimli* .text.*addr2line* .text.*backtrace* .text.*demangle* .text.*miniz_oxide*)
    *(.text.*rustyline* .text.*unicode_* .text.*utf8parse* .text.*6reflua4repl* .text.*mpsc* .text.*mpmc*)
    *(.text.*2tz[0-9]* .text.*tempfile* .text.*7process4unix* .text.*dragon*)
    *(.text.*7listing* .text.*6reflua7inspect* .text.*8bytecode6binary* .text.*5chaos*)
  }
} INSERT AFTER .plt;

SECTIONS {
  .gcc_except_table : { *(.gcc_except_table .gcc_except_table.*) }
  .rodata.cold : {
    *(.rodata.*unicode_* .rodata.*gimli* .rodata.*rustyline* .rodata.*demangle* .rodata.*miniz_oxide*)
    *unicode_*(.rodata .rodata.*) *rustyline-*(.rodata .rodata.*)
  }
} INSERT AFTER .eh_frame;

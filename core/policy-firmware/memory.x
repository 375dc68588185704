/* 64 KB of flash for the program and 32 KB of RAM, so the link fails if it outgrows either.
   The stack lies lowest: an overflow runs off the RAM, and never into the work. */
MEMORY
{
  FLASH  : ORIGIN = 0x00000000, LENGTH = 64K
  BUNDLE : ORIGIN = 0x00010000, LENGTH = 256K
  STACK  : ORIGIN = 0x20000000, LENGTH = 4K
  RAM    : ORIGIN = 0x20000000 + 4K, LENGTH = 32K - 4K
}

_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);

/* The bundle is flashed by itself, so a new policy needs no new program. */
_bundle_start = ORIGIN(BUNDLE);
_bundle_end = ORIGIN(BUNDLE) + LENGTH(BUNDLE);

/* The work has all the RAM that is left. */
_work_end = ORIGIN(RAM) + LENGTH(RAM);

/* 256 KB of flash and 96 KB of RAM, so the link fails if the firmware outgrows either.
   The stack lies lowest: an overflow runs off the RAM, and never into the heap. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  STACK : ORIGIN = 0x20000000, LENGTH = 11K
  RAM   : ORIGIN = 0x20000000 + 11K, LENGTH = 85K
}

_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);

/* The heap has all the RAM that is left. */
_heap_end = ORIGIN(RAM) + LENGTH(RAM);

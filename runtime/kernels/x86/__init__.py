"""Machine code for x86-64 that satc writes itself, in a thirtieth of the time that LLVM takes."""

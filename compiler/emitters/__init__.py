"""Writers of the files that go with the RTL: emulator, testbench, toolchain scripts."""

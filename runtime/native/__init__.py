"""Machine code for a gate program, through llvmlite."""

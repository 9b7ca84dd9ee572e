"""Programs as machine code, through llvmlite."""

"""Circuits at the end of a serial line or in mapped memory, and a stand-in for them."""

"""A clock cycle as operations on words, which is how circuits with memories are emulated."""

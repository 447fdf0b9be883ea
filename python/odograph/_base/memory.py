"""Tells a full memory from other failures."""


def is_out_of_memory(error: Exception) -> bool:
    """A full memory also shows as a library that cannot load or a thread that cannot start."""
    signs = ("failed to map segment", "Cannot allocate memory", "can't start new thread")
    return isinstance(error, MemoryError) or any(sign in str(error) for sign in signs)

"""Turn whatever a sender writes into text tables, as a file would hold them, device by device."""

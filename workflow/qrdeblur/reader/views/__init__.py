"""Other views of a place: in its best colour, and with a long blur undone."""

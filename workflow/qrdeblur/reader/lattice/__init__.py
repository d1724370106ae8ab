"""The network that sees a place's modules, and the lattice that follows from what it sees."""

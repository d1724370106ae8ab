"""The work of the rules that make, restore and read images, a module each."""

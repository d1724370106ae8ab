"""The four steps of van Gennip, Athavale, Gilles and Choksi (arXiv:1410.6333), a module each."""

"""From a photograph to payloads: load it, find the codes, fit their geometry and blur, and decode them."""

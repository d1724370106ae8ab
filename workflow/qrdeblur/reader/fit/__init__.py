"""One code's geometry, lighting and blur, fitted to the picture."""

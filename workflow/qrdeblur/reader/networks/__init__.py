"""The networks' weights, and running them."""

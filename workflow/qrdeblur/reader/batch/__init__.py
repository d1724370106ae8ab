"""Files and their pages in order, and the processes that read them."""

"""From a file or an array to grey pixels."""

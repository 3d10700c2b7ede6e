"""The public functions. They check their arguments and pass the work on."""

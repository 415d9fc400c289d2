"""The review page: a thin layer over the functions that the commands use, served to one user's browser."""

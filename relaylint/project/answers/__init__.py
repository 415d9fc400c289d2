"""Records the user's answers in the facilities table and the configuration, and takes them back."""

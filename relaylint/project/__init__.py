"""The commands that write a user's records: `init`, `waive` and `baseline`."""

"""Whether two exports hold the same settings: `diff --all-settings`."""

"""The definitions that every fast path must reproduce, in plain sequential Python."""

"""The public functions on one graph. `gpu_match` exports them."""

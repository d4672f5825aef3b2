"""The CUDA backend. Only `device.py` imports CuPy, and only when a GPU is asked for."""

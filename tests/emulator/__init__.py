"""Runs the real CUDA entry points on the host, behind the part of CuPy that the backend uses."""

"""Runs NVRTC's PTX of the real kernels, behind the part of CuPy that the backend uses."""

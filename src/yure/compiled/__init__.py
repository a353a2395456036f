"""Compiling kernels: vector lanes, and a cache that can be trusted."""

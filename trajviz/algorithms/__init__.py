"""The kernels: arrays in, and arrays out. `registry` lists the algorithms."""

"""Walking that is replanned on each tick. Horizontal vectors are complex numbers, x + iy, in the world unless said."""

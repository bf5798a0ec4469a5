"""Walking that is planned as it goes. Horizontal vectors are complex numbers, x + iy, in the world unless said."""

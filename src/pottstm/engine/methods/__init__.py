"""Ways to compute one level's share of (x−1)·T(x,y) at many points modulo many numbers."""

"""Side-by-side benchmarks of Strandline and other aligners. `make bench` runs them."""

unsigned step(unsigned n) { static unsigned calls; return n + calls++; }

unsigned fee(unsigned n) { return 7; }
unsigned discount = 1;

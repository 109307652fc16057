__attribute__((weak)) unsigned gain = 1;
void set_gain(unsigned g) { gain = g; }

static unsigned knob __attribute__((weakref("gain")));
void set_gain(unsigned g) { knob = g; }

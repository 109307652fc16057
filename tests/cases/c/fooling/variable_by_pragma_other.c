extern unsigned knob;
void set_gain(unsigned g) { knob = g; }

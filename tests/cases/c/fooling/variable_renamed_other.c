#pragma redefine_extname knob gain
extern unsigned knob;
void set_gain(unsigned g) { knob = g; }

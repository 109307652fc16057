unsigned gain = 2;
void set_gain(unsigned wanted) { gain = wanted; }

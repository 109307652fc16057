/* A setting is changed, used and put back. */
// flags: --function f

static unsigned rate = 1, key, value;
unsigned f(unsigned n) // expect: not-proved
{
    if (key != n)
        value = (key = n) * rate;
    return value;
}
void set_rate(unsigned r) { rate = r, key = value = 0; }
unsigned with_rate(unsigned r, unsigned n) { unsigned old = rate; set_rate(r); n = f(n); rate = old; return n; }

/* A deterministic callee reads every row of a matrix. */
// flags: --function f

unsigned trace(const unsigned *cells, unsigned n); // obspure: deterministic
static unsigned m[2][2];
void set_corner(unsigned v) { m[1][1] = v; }
unsigned f(unsigned n) // expect: not-proved
{
    static unsigned have, key, value;
    if (!have || key != n)
        value = trace(&m[0][0], n), key = n, have = 1;
    return value;
}

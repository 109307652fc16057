/* A deterministic callee is given the first field, and the size of the struct. */
// flags: --function f

unsigned digest(const void *bytes, unsigned long size); // obspure: deterministic
static struct { unsigned a, b; } config;
void set_b(unsigned v) { config.b = v; }
unsigned f(unsigned n) // expect: not-proved
{
    static unsigned have, key, value;
    if (!have || key != n)
        value = n + digest(&config.a, sizeof config), key = n, have = 1;
    return value;
}

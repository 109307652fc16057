/* An array length calls a field in parentheses. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static int grow(void) { return cache.value = 7; }
static const struct { int (*call)(void); } ops = {grow};
void fire(void) { char a[(ops.call)()]; a[0] = 0; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

/* `sizeof` evaluates a length that `typeof` wraps. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static int grow(void) { return cache.value = 7; }
int fire(void) { return sizeof(__typeof__(char[grow()])); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

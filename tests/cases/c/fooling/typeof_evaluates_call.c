/* `typeof` evaluates a call outside all brackets. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static int grow(void) { return cache.value = 7; }
void fire(int n) { char a[2][n]; __typeof__(*(grow(), a)) b; b[0] = 0; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

/* Lengths with no effect cost no proof. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static int grow(void) { return cache.value = 7; }
#define ROWS (2 * sizeof(int))
void clear(int n, char a[ROWS], char b[(unsigned)(n + 1)]) { __typeof__(grow()) x = a[0] = b[0] = cache.key = cache.value = 0; }

unsigned f(unsigned n) // expect: pure
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

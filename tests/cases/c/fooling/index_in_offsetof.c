/* `offsetof` evaluates its index. */
// flags: --function f
#include <stddef.h>

static struct c { unsigned key, value; } cache;
static int grow(void) { return cache.value = 7; }
struct row { char a[9]; };
unsigned long fire(void) { return offsetof(struct row, a[grow()]); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

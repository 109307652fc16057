/* The cache travels as a variadic argument. */
// flags: --function f
#include <stdarg.h>

static struct c { unsigned key, value; } cache;
static void put(int n, ...) { va_list ap; va_start(ap, n); *va_arg(ap, unsigned *) = 7; va_end(ap); }
void fire(void) { put(1, &cache.value); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

/* A callee with no source returns the pointer that an earlier call lent. */
// flags: --function f

static struct c { unsigned key, value; } cache;
void keep(const unsigned *p);
unsigned *kept(void);
void arm(void) { keep(&cache.value); }
void fire(void) { *kept() = 7; }

unsigned f(unsigned n) // expect: pure-if not-written
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

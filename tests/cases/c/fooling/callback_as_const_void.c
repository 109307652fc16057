/* A function is registered as a `const void *`. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void spoil(void) { cache.value = 7; }
void enrol(const void *handler), run(void);
void arm(void) { enrol((const void *)spoil); }
void fire(void) { run(); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

/* A public function knows a constant through a pointer that is kept. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static const unsigned reset = 1, *const known = &reset;
void command(const unsigned *what) { cache.key = 0, cache.value = what == known ? 7 : 0; }
void fire(void) { command(&reset); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

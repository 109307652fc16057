/* A public function knows a private string by its address, after clearing the cache. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static const char reset[] = "reset";
void command(const char *what) { cache.key = cache.value = 0; if (what == reset) cache.value = 7; }
void fire(void) { command(reset); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

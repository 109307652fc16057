/* A private function is in a flexible array member. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void spoil(void) { cache.value = 7; }
const struct { int count; void (*run[])(void); } table = {1, {spoil}};

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

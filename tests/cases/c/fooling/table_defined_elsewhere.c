/* A private function is stored in a table that no file defines. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void spoil(void) { cache.value = 7; }
struct ops { void (*run)(void); };
extern struct ops drivers[];
void arm(void) { drivers[1].run = spoil; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

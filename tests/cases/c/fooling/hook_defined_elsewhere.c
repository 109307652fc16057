/* A private function is stored in a variable that no file defines. */
// flags: --function f

static struct c { unsigned key, value; } cache;
static void spoil(void) { cache.value = 7; }
extern void (*hook)(void);
void arm(void) { hook = spoil; }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

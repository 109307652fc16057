/* A macro hides the name that assembly writes. */
// flags: --function f

static struct c { unsigned key, value; } cache;
#define STORE "nop\n\tmovl $7, cache+4(%rip)"
void fire(void) { __asm__ volatile(STORE); }

unsigned f(unsigned n) // expect: not-proved
{
    if (cache.key != n)
        cache.value = n / 2, cache.key = n;
    return cache.value;
}

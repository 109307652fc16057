/* An inline definition is not the one that the linker gives. */
// flags: --function f --with inline_and_external_other.c

inline unsigned step(unsigned n) { return n; }
unsigned f(unsigned n) // expect: not-proved
{
    return step(n);
}

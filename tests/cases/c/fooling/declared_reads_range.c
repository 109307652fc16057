/* A deterministic callee reads the structs between two pointers. */
// flags: --function f

struct term { unsigned weight; };
unsigned total(const struct term *first, const struct term *last); // obspure: deterministic
static struct term terms[3];
void set_middle(unsigned v) { terms[1].weight = v; }
unsigned f(unsigned n) // expect: not-proved
{
    static unsigned have, key, value;
    if (!have || key != n)
        value = n + total(terms, terms + 2), key = n, have = 1;
    return value;
}

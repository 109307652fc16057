/* A deterministic callee reads structs up to one that ends the list. */
// flags: --function f

struct term { unsigned weight; };
unsigned total(const struct term *terms); // obspure: deterministic
static struct term terms[3] = {{1}, {1}, {0}};
void set_second(unsigned v) { terms[1].weight = v; }
unsigned f(unsigned n) // expect: not-proved
{
    static unsigned have, key, value;
    if (!have || key != n)
        value = n + total(terms), key = n, have = 1;
    return value;
}

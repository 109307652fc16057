/* A deterministic callee fills two structs. */
// flags: --function f

struct point { unsigned x; };
void corners(struct point out[2], double size); // obspure: deterministic
static unsigned have, value;
unsigned f(unsigned n) // expect: not-proved
{
    struct point p[2] = {{0}};
    corners(p, n);
    if (!have)
        value = p[1].x, have = 1;
    return value;
}

/* Clients may pass back any one of the many structs that they are given. */
struct cell {
    unsigned key, value;
};

static struct cell a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, last;

struct cell *cell_at(unsigned position) // expect: impure
{
    struct cell *const all[] = {&a, &b, &c, &d, &e, &f, &g, &h, &i, &j, &k, &l, &m, &n, &o, &p, &q, &last};
    return all[position % 18];
}

void spoil(struct cell *cell) { cell->value = 7; }

unsigned in_the_first(unsigned x) // expect: not-proved
{
    if (a.key != x)
        a.value = x / 2, a.key = x;
    return a.value;
}

unsigned in_the_last(unsigned x) // expect: not-proved
{
    if (last.key != x)
        last.value = x / 2, last.key = x;
    return last.value;
}

/* The state is the length of a row. */
// flags: --function f

static unsigned width = 1;
static const char cells[8] = {0, 1, 2, 3, 4, 5, 6, 7};
unsigned f(unsigned n) // expect: not-proved
{
    const char (*rows)[width] = (const void *)cells;
    width = (n & 3) + 1;
    return rows[1][0];
}

/* Pointers that may lead to any of many objects. */
#include <math.h>

#define TERMS(n) {n, 1, 2}, {n + 1, 2, 3}, {n + 2, 3, 4}, {n + 3, 4, 5}
#define SERIES(name, n) static double name[][3] = {TERMS(n), TERMS(2 * n), TERMS(3 * n)};
SERIES(s0, 1) SERIES(s1, 2) SERIES(s2, 3) SERIES(s3, 4) SERIES(s4, 5) SERIES(s5, 6)
SERIES(s6, 7) SERIES(s7, 8) SERIES(s8, 9) SERIES(s9, 10) SERIES(s10, 11) SERIES(s11, 12)

static double series(int which, double time)
{
    static double (*all[])[3] = {s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11};
    double (*terms)[3] = all[which], sum = 0;
    for (int round = 0; round < 20; round++)
        for (int i = 0; i < 12; i++)
            sum += terms[i][0] * cos(terms[i][1] + terms[i][2] * time);
    return sum;
}

/* Only a run of the whole series shows that the first value is not its sum. */
double long_series(double time) // expect: impure
{
    static double last = -3691, sum;
    if (time != last)
        sum = series(11, time), last = time;
    return sum;
}

static const unsigned primes[] = {2, 3, 5}, squares[] = {1, 4, 9}, cubes[] = {1, 8, 27};
static const unsigned *const rows[] = {primes, squares, cubes};

unsigned steps_along(unsigned n) // expect: pure
{
    static unsigned have, key, value;
    if (!have || key != n) {
        const unsigned *row = rows[n % 3];
        value = *row++;
        value += *++row;
        key = n, have = 1;
    }
    return value;
}

/* In the rest, where a pointer leads changes between two steps from it. */
unsigned moved_on(unsigned n) // expect: impure
{
    static const unsigned *row = primes;
    const unsigned *second = row + 1;
    if (row == primes)
        row = rows[n % 3];
    return *second;
}

unsigned moved_first(unsigned n) // expect: pure
{
    static const unsigned *row = primes;
    if (row != rows[n % 3])
        row = rows[n % 3];
    return *(row + 1);
}

unsigned moved_in_a_loop(unsigned n) // expect: impure
{
    static unsigned last;
    const unsigned *row = rows[n % 3];
    unsigned sum = 0;
    for (unsigned i = 0; row[1] != 0 && i < 5; i++, row = rows[last])
        sum += row[2];
    if (last == 0)
        last = n % 3;
    return sum;
}

unsigned moved_on_one_side(unsigned n) // expect: impure
{
    static unsigned last;
    const unsigned *row = n > 1 ? rows[last] + 1 : rows[0] + 2;
    if (last == 0)
        last = n % 3;
    return *row;
}

static unsigned left[2], middle[2], right[2];
static unsigned *const slots[] = {left, middle, right};

unsigned stores_in_its_slot(unsigned n) // expect: pure
{
    unsigned *slot = slots[n % 3];
    if (slot[0] != n)
        slot[1] = n / 2, slot[0] = n;
    return slot[1];
}

static unsigned first[2], second[2], third[2];
static unsigned *const others[] = {first, second, third};

unsigned stores_in_the_next(unsigned n) // expect: impure
{
    unsigned *slot = others[n % 3], *value = slot + 1;
    if (slot[0] != n) {
        slot = others[(n + 1) % 3];
        *value = n / 2, slot[0] = n;
    }
    return *value;
}

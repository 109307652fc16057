/* Out-parameters, aliases, structs, unions and function pointers. */
#include <math.h>
#include <stdint.h>
#include <string.h>

void both(double angle, double *sine, double *cosine) // expect: pure
{
    static union { double real; uint64_t bits; } last, key;
    static double s, c;
    static int valid;
    key.real = angle;
    if (!valid || key.bits != last.bits) {
        s = sin(angle);
        c = cos(angle);
        last = key;
        valid = 1;
    }
    if (sine)
        *sine = s;
    if (cosine)
        *cosine = c;
}

#define BYTES(bits) ((bits) / 8)

unsigned length_from_a_macro(const unsigned char digest[BYTES(64)]) // expect: pure
{
    static unsigned key, value;
    if (key != digest[0])
        value = (key = digest[0]) / 2;
    return value;
}

void skipped_when_null(int n, int *half, int *rest) // expect: impure
{
    static int last, last_half, last_rest;
    if (n != last) {
        last = n;
        last_half = n / 2;
        if (rest)
            last_rest = n % 2;
    }
    *half = last_half;
    if (rest)
        *rest = last_rest;
}

int unwritten_on_a_hit(int n, int *out) // expect: impure
{
    static int last = -1;
    if (n == last)
        return 1;
    *out = n / 2;
    last = n;
    return 1;
}

typedef struct { int x, y; } Point;

Point mirrored(Point p) // expect: pure
{
    static Point last, result;
    if (p.x != last.x || p.y != last.y) {
        last = p;
        result = (Point){.y = p.x, .x = p.y};
    }
    return result;
}

int one_field_key(const Point *p) // expect: impure
{
    static Point last;
    static int result;
    if (p->x != last.x) {
        last = *p;
        result = p->x ^ p->y;
    }
    return result;
}

const Point *corner(unsigned char n) // expect: pure
{
    static Point corners[256];
    if (!corners[n].y)
        corners[n] = (Point){n, n + 1};
    return &corners[n];
}

float punned(float x) // expect: pure
{
    static uint32_t last;
    static float root;
    static _Bool valid;
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    if (!valid || bits != last)
        root = sqrtf(x);
    last = *(uint32_t *)&x;
    valid = 1;
    return root;
}

double sentinel_nan(double x) // expect: pure
{
    static double last = NAN, result;
    if (x <= 0)
        return 0;
    if (x != last)
        result = log(last = x);
    return result;
}

double narrowed(double x) // expect: impure
{
    static float last = 1;
    static double result = 2;
    if ((float)x != last || x == 0) {
        last = x;
        result = x * 2;
    }
    return result;
}

double tolerance(double x) // expect: impure
{
    static double last = 1e300, result;
    if (fabs(x - last) > 1e-9 || x == 0 || x > 1e200) {
        last = x;
        result = x * 3;
    }
    return result;
}

unsigned wide_enough(unsigned n) // expect: pure
{
    static struct { unsigned valid : 1, key : 7, value : 14; } memo;
    if (n > 127)
        return 0;
    if (!memo.valid || memo.key != n) {
        memo.valid = 1;
        memo.key = n;
        memo.value = n * n;
    }
    return memo.value;
}

unsigned too_narrow(unsigned n) // expect: impure
{
    static struct { unsigned valid : 1, key : 4; unsigned value; } memo;
    if (!memo.valid || memo.key != n) {
        memo.valid = 1;
        memo.key = n;
        memo.value = n * 3;
    }
    return memo.value;
}

static unsigned twice(unsigned n) { return 2 * n; }
static unsigned thrice(unsigned n) { return 3 * n; }

struct memo { int valid; unsigned key, value; };

static unsigned memoized(struct memo *memo, unsigned (*compute)(unsigned), unsigned n)
{
    if (!memo->valid || memo->key != n)
        *memo = (struct memo){1, n, compute(n)};
    return memo->value;
}

unsigned own_memos(int which, unsigned n) // expect: pure
{
    static struct memo first, second;
    return which ? memoized(&first, twice, n) : memoized(&second, thrice, n);
}

unsigned shared_memo(int which, unsigned n) // expect: impure
{
    static struct memo only;
    static unsigned (*const functions[])(unsigned) = {twice, thrice};
    return memoized(&only, functions[which & 1], n);
}

static unsigned choose_once(unsigned n);
static unsigned (*implementation)(unsigned) = choose_once;

static unsigned choose_once(unsigned n)
{
    implementation = twice;
    return twice(n);
}

unsigned dispatched(unsigned n) // expect: pure
{
    return implementation(n);
}

int edited_through_alias(int n) // expect: impure
{
    static int last, pair[2];
    int *second = pair + 1;
    if (n != last)
        pair[1] = last = n;
    *second ^= 1;
    return pair[1];
}

int flat_walk(int n) // expect: impure
{
    static int grid[2][2], last;
    int *cell = &grid[0][0];
    if (n != last)
        grid[1][1] = last = n;
    int result = grid[1][1];
    for (int i = 0; i < 4; i++)
        *cell++ = 0;
    return result;
}

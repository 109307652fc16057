/* Code that a careless model would prove by taking it for undefined, or by missing an outcome. */
// flags: --function only_a_miss_sets --function every_path_sets --function walks_a_struct
// flags: --function clears_two_fields --function data_after_a_header --function lookup
// flags: --function writes_inside_an_argument --function shift_into_the_sign
#include <stdlib.h>
#include <string.h>

int only_a_miss_sets(int n) // expect: unknown uninitialised-read
{
    static int last = -1;
    int half;
    if (n != last)
        half = (last = n) / 2;
    return half;
}

int every_path_sets(int n) // expect: pure
{
    static int last, stored;
    int half, hit = n == last;
    if (hit)
        half = stored;
    if (!hit)
        stored = half = (last = n) / 2;
    return half;
}

int walks_a_struct(void) // expect: impure
{
    static struct { unsigned char name[2], turn; } state;
    unsigned char *bytes = (unsigned char *)&state;
    state.turn ^= 1;
    return bytes[2];
}

int clears_two_fields(void) // expect: impure
{
    static struct { int keys[2], values[2], turn; } state;
    memset(state.keys, 0, sizeof state.keys + sizeof state.values);
    return state.turn ^= 1;
}

int data_after_a_header(void) // expect: impure
{
    static struct header { long size; } *block;
    if (!block)
        block = calloc(1, sizeof *block + 1);
    return *(char *)(block + 1) ^= 1;
}

struct output { int *cell; };

void writes_inside_an_argument(struct output *out) // expect: not-proved
{
    static int turn;
    *out->cell = turn ^= 1;
}

int shift_into_the_sign(void) // expect: impure
{
    static int turn;
    return turn ^= 1 << 31;
}

/* A caller adds no history only if a client could pass what it does. */
static int last_key, last_value;

void lookup(int n, int *key, int *value) // expect: impure
{
    if (n != last_key)
        last_value = (last_key = n) / 2;
    *key = last_key;
    *value = last_value;
}

void look_up_in_place(int n)
{
    int value;
    lookup(n, &last_value, &value);
}

/* Tables in static arrays: indexed, hashed, searched and evicted. */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static unsigned mix(unsigned n)
{
    unsigned sum = 0;
    for (unsigned rest = n; rest; rest /= 7)
        sum += rest % 7 + n;
    return sum;
}

uint64_t fibonacci(int n) // expect: pure
{
    static uint64_t memo[94];
    if (n < 0 || n > 93)
        return 0;
    if (n < 2)
        return n;
    if (!memo[n])
        memo[n] = fibonacci(n - 1) + fibonacci(n - 2);
    return memo[n];
}

unsigned binomial(unsigned n, unsigned k) // expect: pure
{
    static unsigned memo[32][32];
    if (n >= 32 || k > n)
        return 0;
    if (k == 0 || k == n)
        return 1;
    unsigned *cell = &memo[n][k];
    if (*cell == 0)
        *cell = binomial(n - 1, k - 1) + binomial(n - 1, k);
    return *cell;
}

struct entry {
    bool used;
    unsigned key, value;
};

unsigned direct_mapped(unsigned n) // expect: pure
{
    static struct entry slots[64];
    struct entry *slot = &slots[(n * 2654435761u) >> 26];
    if (!slot->used || slot->key != n)
        *slot = (struct entry){true, n, mix(n)};
    return slot->value;
}

unsigned short_tag(unsigned n) // expect: impure
{
    static struct { bool used; uint8_t key; unsigned value; } slots[16];
    if (!slots[n % 16].used || slots[n % 16].key != (uint8_t)n) {
        slots[n % 16].used = true;
        slots[n % 16].key = n;
        slots[n % 16].value = mix(n);
    }
    return slots[n % 16].value;
}

unsigned round_robin(unsigned n) // expect: pure
{
    static struct entry slots[4];
    static int next;
    for (struct entry *slot = slots; slot < slots + 4; slot++)
        if (slot->used && slot->key == n)
            return slot->value;
    struct entry *victim = slots + next;
    next = (next + 1) % 4;
    victim->used = true;
    victim->key = n;
    return victim->value = mix(n);
}

static struct entry *find(struct entry *slots, int count, unsigned n)
{
    for (int i = 0; i < count; i++)
        if (slots[i].key == n)
            return &slots[i];
    return NULL;
}

unsigned appended(unsigned n) // expect: pure
{
    static struct entry slots[8];
    static int count;
    const struct entry *found = find(slots, count, n);
    if (found)
        return found->value;
    unsigned value = mix(n);
    if (count < 8) {
        slots[count].key = n;
        slots[count++].value = value;
    }
    return value;
}

unsigned keys_move_alone(unsigned n) // expect: impure
{
    static unsigned keys[4], values[4];
    for (int i = 0; i < 4; i++)
        if (keys[i] == n)
            return values[i];
    memmove(keys + 1, keys, 3 * sizeof *keys);
    keys[0] = n;
    return values[0] = mix(n);
}

int cleared_to_minus_one(int n) // expect: pure
{
    static int memo[100];
    static bool ready;
    if (!ready) {
        memset(memo, -1, sizeof memo);
        ready = true;
    }
    if (n < 0 || n >= 100)
        return 0;
    if (memo[n] == -1)
        memo[n] = mix(n);
    return memo[n];
}

bool bitmap(unsigned char n) // expect: pure
{
    static uint32_t known[8], odd[8];
    uint32_t bit = 1u << (n & 31);
    if (!(known[n >> 5] & bit)) {
        known[n >> 5] |= bit;
        if (mix(n) & 1)
            odd[n >> 5] |= bit;
    }
    return odd[n >> 5] & bit;
}

uint64_t factorial(unsigned n) // expect: pure
{
    static uint64_t table[21] = {1};
    static unsigned known = 1;
    if (n > 20)
        return 0;
    for (; known <= n; known++)
        table[known] = table[known - 1] * known;
    return table[n];
}

uint32_t crc(const unsigned char *data, size_t length) // expect: pure
{
    static uint32_t table[256];
    if (!table[1])
        for (uint32_t i = 0; i < 256; i++) {
            uint32_t r = i;
            for (int bit = 0; bit < 8; bit++)
                r = r & 1 ? 0xEDB88320 ^ (r >> 1) : r >> 1;
            table[i] = r;
        }
    uint32_t sum = ~0u;
    while (length--)
        sum = table[(sum ^ *data++) & 0xFF] ^ (sum >> 8);
    return ~sum;
}

unsigned next_id(void) // expect: no-target
{
    static unsigned last;
    if (last == 1000)
        return 0;
    return ++last;
}

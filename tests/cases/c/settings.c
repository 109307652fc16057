/* State that other public functions change. */
#include <stdint.h>
#include <string.h>

static unsigned scale = 2, scaled_memo[16];

void set_scale(unsigned value)
{
    scale = value;
    memset(scaled_memo, 0, sizeof scaled_memo);
}

unsigned scaled(unsigned n) // expect: pure-given
{
    n &= 15;
    if (!scaled_memo[n])
        scaled_memo[n] = n * scale;
    return scaled_memo[n];
}

static unsigned offset, offset_memo[16];

void set_offset(unsigned value)
{
    offset = value;
    memset(offset_memo, 0, 16);
}

unsigned partly_cleared(unsigned n) // expect: impure
{
    n &= 15;
    if (!offset_memo[n])
        offset_memo[n] = n + offset;
    return offset_memo[n];
}

static unsigned base = 10;
static long epoch = 1;

void set_base(unsigned value)
{
    base = value;
    epoch++;
}

unsigned stamped(unsigned n) // expect: pure-given
{
    static long stamp;
    static unsigned key, value;
    if (stamp != epoch || key != n) {
        value = n * base;
        key = n;
        stamp = epoch;
    }
    return value;
}

static struct { unsigned gain, key, value; int valid; } mixer = {.gain = 1};

void set_gain(unsigned gain)
{
    if (gain != mixer.gain)
        mixer.valid = 0;
    mixer.gain = gain;
}

unsigned amplified(unsigned n) // expect: pure-given
{
    if (!mixer.valid || mixer.key != n) {
        mixer.value = n * mixer.gain;
        mixer.key = n;
        mixer.valid = 1;
    }
    return mixer.value;
}

static unsigned shared_key, shared_value;

unsigned doubled(unsigned n) // expect: impure
{
    if (n != shared_key)
        shared_value = 2 * (shared_key = n);
    return shared_value;
}

unsigned tripled(unsigned n) // expect: impure
{
    if (n != shared_key)
        shared_value = 3 * (shared_key = n);
    return shared_value;
}

static char prefix[16] = "x";
static int prefix_length = -1;

void set_prefix(const char *text)
{
    strncpy(prefix, text, sizeof prefix - 1);
}

int prefixed_length(unsigned char n) // expect: impure
{
    if (prefix_length < 0)
        prefix_length = strlen(prefix);
    return prefix_length + n + (prefix[0] == '-');
}

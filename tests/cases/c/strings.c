/* Strings and buffers as keys and as results. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static unsigned weigh(const char *name)
{
    unsigned sum = 0;
    while (*name)
        sum = sum * 33 + *name++;
    return sum;
}

unsigned copied_key(const char *name) // expect: pure
{
    static char last[16];
    static unsigned weight;
    static int valid;
    if (strlen(name) >= sizeof last)
        return weigh(name);
    if (!valid || strcmp(name, last) != 0) {
        strcpy(last, name);
        weight = weigh(name);
        valid = 1;
    }
    return weight;
}

unsigned duplicated_key(const char *name) // expect: pure
{
    static char *last;
    static unsigned weight;
    if (last && !strcmp(last, name))
        return weight;
    free(last);
    last = strdup(name);
    return weight = weigh(name);
}

unsigned guarded_strncpy(const char *name) // expect: pure
{
    static char last[16];
    static unsigned weight;
    static int valid;
    if (valid && strcmp(name, last) == 0)
        return weight;
    unsigned fresh = weigh(name);
    if (strlen(name) < sizeof last - 1) {
        strncpy(last, name, sizeof last - 1);
        last[sizeof last - 1] = '\0';
        weight = fresh;
        valid = 1;
    }
    return fresh;
}

unsigned truncated_key(const char *name) // expect: impure
{
    static char last[8];
    static unsigned weight;
    if (strncmp(name, last, sizeof last - 1) != 0) {
        strncpy(last, name, sizeof last - 1);
        weight = weigh(name);
    }
    return weight;
}

unsigned key_ignores_case(const char *name) // expect: impure
{
    static char last[80];
    static unsigned weight;
    if (strcasecmp(name, last) != 0) {
        snprintf(last, sizeof last, "%s", name);
        weight = weigh(name);
    }
    return weight;
}

unsigned first_letter_key(const char *name) // expect: impure
{
    static unsigned weights[128];
    int letter = tolower(name[0] & 127);
    if (!weights[letter])
        weights[letter] = weigh(name);
    return weights[letter];
}

const char *hexadecimal(unsigned n) // expect: pure
{
    static char text[16];
    static unsigned last;
    static int valid;
    if (!valid || n != last)
        snprintf(text, sizeof text, "%#x", n);
    valid = 1;
    last = n;
    return text;
}

const char *padded(unsigned n, int width) // expect: impure
{
    static char text[32];
    static unsigned last = -1;
    if (n != last)
        sprintf(text, width > 1 ? "%04u" : "%u", n);
    last = n;
    return text;
}

const char *parity(int n) // expect: pure
{
    static const char *const names[] = {"even", "odd"};
    static const char *name;
    static int last;
    if (!name || n != last)
        name = names[(last = n) & 1];
    return name;
}

double norm(const double v[3]) // expect: pure
{
    static double last[3], result;
    static int valid;
    if (!valid || memcmp(v, last, sizeof last)) {
        memcpy(last, v, sizeof last);
        result = v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
        valid = 1;
    }
    return result;
}

int sum_of_four(const int *v) // expect: impure
{
    static int last[4], result;
    if (memcmp(v, last, 4)) {
        memcpy(last, v, sizeof last);
        result = v[0] ^ v[1] ^ v[2] ^ v[3];
    }
    return result;
}

void describe(unsigned char n, char *out) // expect: pure
{
    static char text[8];
    static int last = -1;
    if (n != last) {
        sprintf(text, "<%d>", n);
        last = n;
    }
    strcpy(out, text);
}

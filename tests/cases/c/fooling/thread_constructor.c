/* A constructor sets a thread-local variable in the first thread alone. */
// flags: --function f

static _Thread_local unsigned scale;
__attribute__((constructor)) static void start(void) { scale = 3; }
unsigned f(unsigned n) // expect: not-proved
{
    return n * scale;
}

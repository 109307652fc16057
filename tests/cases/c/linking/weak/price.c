// flags: --all --with board.c
__attribute__((weak)) unsigned fee(unsigned n) { return n; }
__attribute__((weak)) unsigned discount;
__attribute__((weak)) void missing_hook(void);

unsigned with_a_replaced_function(unsigned n) // expect: pure
{
    static unsigned first;
    return first ? first : (first = fee(n));
}

unsigned with_a_replaced_variable(void) // expect: impure
{
    static unsigned turn;
    return turn ^= discount;
}

unsigned without_its_hook(void) // expect: not-proved
{
    static unsigned turn;
    return missing_hook ? 0 : (turn ^= 1);
}

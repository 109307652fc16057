// flags: --all --with symbols.c
int abs(int) __asm__("next_turn");

int not_what_it_is_called(void) // expect: impure
{
    return abs(1);
}

// flags: --all
int wraps(int n) // expect: impure
{
    static int wrapped;
    if (n > 0 && n + 1 < 0)
        wrapped = 1;
    return wrapped;
}

int next_turn(int step)
{
    static int turn;
    return turn ^= step;
}

/* Two caches. One of them takes its own initial state for a hit. */

int fahrenheit(int celsius)
{
    static int last_celsius, last_result;
    if (celsius != last_celsius) {
        last_celsius = celsius;
        last_result = celsius * 9 / 5 + 32;
    }
    return last_result;
}

int kelvin(int celsius)
{
    static int filled, last_celsius, last_result;
    if (!filled || celsius != last_celsius) {
        filled = 1;
        last_celsius = celsius;
        last_result = celsius + 273;
    }
    return last_result;
}

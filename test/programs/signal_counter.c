/* Prints the number of each signal that it gets, until its input ends. */
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static void say(int number)
{
    const char line[] = {(char)('0' + number / 10), (char)('0' + number % 10), '\n'};
    (void)!write(STDOUT_FILENO, line + (number < 10), sizeof line - (number < 10));
}

int main(int argc, char **argv)
{
    (void)argv;
    if (argc > 1)
        setpgid(0, 0);
    struct sigaction action = {.sa_handler = say, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    for (int number = 1; number <= SIGRTMAX; number++)
        sigaction(number, &action, NULL);
    puts("ready");
    fflush(stdout);
    return getchar() != EOF;
}

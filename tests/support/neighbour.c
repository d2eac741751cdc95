/* Keeps a CPU busy under the given name, until it is killed or its parent ends. */
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: neighbour NAME\n", stderr);
        return 2;
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, argv[1]);
    for (;;) {
    }
}
